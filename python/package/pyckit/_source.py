"""The source of live objects: their own where they have any, and otherwise decompiled."""

from __future__ import annotations

import contextlib
import functools
import inspect
import linecache
import re
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from types import CodeType, FunctionType, ModuleType
from typing import Any

from pyckit import _engine, _live
from pyckit._rebuild import Rebuilder
from pyckit._results import Decompiled, DecompiledFunction, Source, Verdict, from_record
from pyckit._values import signature_of

_WORST_FIRST: tuple[Verdict, ...] = ("partial", "differs", "rewritten", "unchecked", "verified")


class _Thread(threading.local):
    hides_hooks = False


this_thread = _Thread()


@contextlib.contextmanager
def without_hooks() -> Iterator[None]:
    """In here, `linecache` and `inspect` give what they would without `install()`."""
    before, this_thread.hides_hooks = this_thread.hides_hooks, True
    try:
        yield
    finally:
        this_thread.hides_hooks = before


@functools.lru_cache(maxsize=4)
def _compiled(text: str) -> CodeType:
    return compile(text, "<string>", "exec", dont_inherit=True)


def has_lines(code: CodeType, namespace: dict[str, Any] | None) -> bool:
    """Whether Python has the source lines of this code."""
    with without_hooks():
        lines = linecache.getlines(code.co_filename, namespace)
    if not lines and hasattr(linecache, "_getlines_from_code"):
        lines = linecache._getlines_from_code(code)
    if not lines or code.co_filename != "<string>":
        return bool(lines)
    # From 3.13 the text of `python -c` is kept under this name, which all code from `exec` has too.
    try:
        return _live.path_to(code, _compiled("".join(lines))) is not None
    except (SyntaxError, ValueError):
        return False


def real_source(obj: Any) -> str | None:
    """What `inspect.getsource` gives, unless that is plainly the text of something else."""
    code = _live.own_code(obj)
    if code and code.co_filename == "<string>" and not has_lines(code, None):
        return None
    try:
        with without_hooks():
            text = inspect.getsource(
                obj if isinstance(obj, (type, ModuleType)) or inspect.isframe(obj) else code or obj
            )
    except Exception:  # Given the wrong file, inspect fails in many ways.
        return None
    name = obj.__name__ if isinstance(obj, type) else code.co_name if code else "<module>"
    if name == "<lambda>":
        return text if "lambda" in text else None
    return text if name.startswith("<") or re.search(rf"\b(def|class)[\s\\]+{re.escape(name)}\b", text) else None


@dataclass(frozen=True)
class Place:
    """Some code, and the outermost code around it that can still be had."""

    code: CodeType
    root: CodeType
    function: Any = None

    @staticmethod
    def of(obj: object) -> Place | None:
        """`None` for a class or a module whose code is gone."""
        namespace = _live.namespace_of(obj)
        if isinstance(obj, (type, ModuleType)):
            if _live.is_written_in_c(obj):
                raise _live.no_code(obj)
            root = _live.module_code(namespace)
            body = _live.class_body(obj, root) if root and isinstance(obj, type) else root
            return Place(body, root) if root and body else None
        code = _live.own_code(obj)
        if not code:
            raise _live.no_code(obj)
        return Place(code, _live.outermost(code, namespace), obj if isinstance(obj, FunctionType) else None)

    def decompile(self, *, check: bool = True, keep_lines: bool = False) -> Decompiled:
        # The code around a function has its defaults and annotations as they were written.
        signature = signature_of(self.function) if self.function and self.code is self.root else None
        reply = _engine.request(
            "source",
            pyc=_live.as_pyc(self.root),
            path=_live.path_to(self.code, self.root),
            signature=signature,
            check=check,
            keepLines=keep_lines,
        )
        return as_decompiled(reply, reply["notes"])


def as_decompiled(record: dict[str, Any], notes: list[str]) -> Decompiled:
    functions = [from_record(DecompiledFunction, each) for each in record["functions"]]
    return from_record(Decompiled, record, source=Source(record["source"]), functions=functions, notes=notes)


def decompile_object(obj: Any, *, check: bool = True, keep_lines: bool = False) -> Decompiled:
    place = Place.of(obj)
    if place:
        return place.decompile(check=check, keep_lines=keep_lines)
    parts: list[Decompiled] = []

    def function_source(function: FunctionType) -> str:
        parts.append(Place(function.__code__, function.__code__, function).decompile(check=check))
        return parts[-1].source

    source = Source(Rebuilder(function_source).source(obj))
    note = "it was rebuilt from its members, since the code that defined it is gone"
    body = DecompiledFunction(obj.__qualname__ if isinstance(obj, type) else "<module>", "unchecked", note, False)
    functions = [body, *(function for part in parts for function in part.functions)]
    verdict = min((each.verdict for each in functions), key=_WORST_FIRST.index)
    return Decompiled(source, verdict, functions, "{}.{}".format(*sys.version_info), None, [note])
