"""Runs the engine's commands on paths, bytes and live objects."""

from __future__ import annotations

import base64
import contextlib
import html
import json
import os
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import CodeType, ModuleType
from typing import Any, Literal

from pyckit import _engine, _live
from pyckit._errors import ObjectError
from pyckit._results import Listing
from pyckit._source import Place

#: Words with dots and slashes between them, or anything with the extension of a file that pyckit reads.
_PATH = re.compile(r"[\w./\\:~+@-]*|.*\.(py[cowz]?|pyasm|json|zip|whl|egg|exe|pkl|gz)")
_BYTES = (bytes, bytearray, memoryview)


@dataclass(frozen=True)
class Snippet:
    """Source, whatever it looks like."""

    text: str


def is_live(target: object) -> bool:
    return not isinstance(target, (str, os.PathLike, Snippet, *_BYTES))


def code_of(target: object) -> CodeType:
    obj = _live.peel(target)
    obj = obj if _live.own_code(obj) else _live.unwrap(obj)
    code = _live.own_code(obj)
    if code:
        return code
    place = Place.of(obj)
    if not place:
        raise ObjectError(f"the code that defined {obj!r} is gone; give one of its functions")
    return place.code


def parts_of(target: object) -> Sequence[object]:
    """A class stands for its methods, as in `dis.dis`, and so does a module whose own code is gone."""
    if not isinstance(target, (type, ModuleType)) or (Place.of(target) and isinstance(target, ModuleType)):
        return [target]
    return list(_live.member_codes(target))


def _as_input(target: object) -> dict[str, str]:
    if isinstance(target, str) and not _PATH.fullmatch(target) and not os.path.lexists(target):
        target = Snippet(target)
    if isinstance(target, Snippet):
        return {"kind": "snippet", "name": "<string>", "text": target.text}
    if isinstance(target, (str, os.PathLike)):
        return {"kind": "path", "name": os.fsdecode(target)}
    if isinstance(target, _BYTES):
        return {"kind": "bytes", "name": "<bytes>", "base64": base64.b64encode(bytes(target)).decode()}
    code = code_of(target)
    return {"kind": "bytes", "name": f"<{code.co_name.strip('<>')}>", "base64": _live.as_pyc(code)}


def _as_option(value: object) -> object:
    if isinstance(value, (list, tuple)):
        return [_as_option(each) for each in value]
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return value if value is None or isinstance(value, (str, int)) else str(value)


@dataclass(frozen=True)
class Command:
    name: str
    targets: Sequence[object]
    options: Mapping[str, object]

    def _run(self, view: Literal["text", "json", "html"]) -> dict[str, Any]:
        folder = None
        with contextlib.suppress(OSError):
            folder = os.getcwd()
        inputs = [_as_input(target) for target in self.targets]
        options = {name: _as_option(value) for name, value in self.options.items() if value is not None}
        return _engine.request("command", command=self.name, inputs=inputs, options=options, view=view, cwd=folder)

    def record(self) -> tuple[dict[str, Any], list[str]]:
        """The line of `--json`, and the messages."""
        reply = self._run("json")
        return json.loads(reply["output"]), reply["notes"]

    def text(self) -> str:
        return str(self._run("text")["output"])

    def html(self) -> str:
        return str(self._run("html")["output"])


def may_be_in_notebook() -> bool:
    """Rich forms are made with the result, since its input may have changed by the time that it is shown."""
    return "IPython" in sys.modules


def listing_of(sections: Sequence[tuple[str, Command]], footer: str = "") -> Listing:
    """The output of commands, each under its heading."""
    listing = Listing("\n".join(heading + command.text() for heading, command in sections) + footer)
    if may_be_in_notebook():
        parts = ((heading and f"<b>{html.escape(heading)}</b>") + command.html() for heading, command in sections)
        listing._html = "".join(parts) + (footer and f"<pre>{html.escape(footer)}</pre>")
    return listing
