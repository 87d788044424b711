from __future__ import annotations


def postponed(a: list[int], b: "quoted" = 1, /, c: Missing | None = None) -> Callable[..., int]:
    pass
