"""The `%%pyckit` cell magic."""

from __future__ import annotations

import re
import shlex
from collections.abc import Callable
from typing import Any

from pyckit import _api
from pyckit._commands import Snippet
from pyckit._errors import UsageError

_COMMANDS: dict[str, Callable[..., object]] = {
    "dis": _api.dis,
    "cfg": _api.cfg,
    "diff": _api.diff,
    "decompile": _api.decompile,
    "verify": _api.verify,
}
_SEPARATOR = re.compile(r"^(?:# *)?-{3,}[ \t]*$\n?", re.MULTILINE)


def _keywords(words: list[str]) -> dict[str, Any]:
    """Flags as keywords. The engine knows which of them exist."""
    options: dict[str, list[object]] = {}
    while words:
        word = words.pop(0)
        if word in ("-O", "-OO"):
            word = f"--optimize={len(word) - 1}"
        if not word.startswith("--"):
            raise UsageError(f"%%pyckit takes one of {', '.join(_COMMANDS)}, then flags in their long form, not {word}")
        flag, has_value, text = word[2:].partition("=")
        value = text if has_value else words.pop(0) if words and not words[0].startswith("-") else True
        if flag.startswith("no-"):
            flag, value = flag[3:], False
        options.setdefault(flag.replace("-", "_"), []).append(value)
    return {name: values[0] if len(values) == 1 else values for name, values in options.items()}


def pyckit(line: str, cell: str) -> object:
    """Lists the bytecode of a cell without running it, or compares the two parts that a line of `---` divides.

    Usage: %%pyckit [dis|cfg|diff|decompile|verify] [FLAGS]

    The flags are those of the command. `diff --python 3.11 --python 3.12` compares one cell on two versions.
    """
    words = shlex.split(line)
    parts = [Snippet(part) for part in _SEPARATOR.split(cell)]
    name = words.pop(0) if words and words[0] in _COMMANDS else "diff" if len(parts) == 2 else "dis"
    options = _keywords(words)
    if name != "diff":
        return _COMMANDS[name](Snippet(cell), **options)
    has_two_views = any(isinstance(options.get(each), list) for each in ("python", "function"))
    if len(parts) != 2 and not (len(parts) == 1 and has_two_views):
        raise UsageError("diff takes two parts with a line of --- between them, or --python or --function twice")
    return _api.diff(parts[0], parts[-1], **options)


def register(shell: Any) -> None:
    shell.register_magic_function(pyckit, magic_kind="cell")
