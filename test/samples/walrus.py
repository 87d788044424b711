"""Assignment expressions and positional-only parameters. Python 3.8 and later."""
from __future__ import annotations


def chunks(items: list[int], size: int = 2, /, *, pad: int | None = None):
    while chunk := items[:size]:
        items = items[size:]
        try:
            yield chunk, *[pad] * (size - len(chunk))
        finally:
            continue


def last_large(items):
    large = [last := item for item in items if item > 1]
    return f"{large=} {last = }"


print(list(chunks([1, 2, 3])), last_large([1, 2, 3]))
