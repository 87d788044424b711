"""`install()`: gives recovered lines to the parts of the standard library that show source."""

from __future__ import annotations

import functools
import inspect
import io
import linecache
import os
import sys
import threading
import traceback
import warnings  # noqa: F401 - until this is imported, C code prints warnings and reads their files itself
from collections.abc import Iterator
from types import CodeType, FrameType, ModuleType
from typing import Any, Callable, TypeVar

from pyckit import _live
from pyckit._source import Place, decompile_object, has_lines, real_source, this_thread, without_hooks

_Value = TypeVar("_Value")
_Hook = Callable[..., Any]

#: The modules of pdb and of IPython's tracebacks. They ask for lines by file name, but have the frame at hand.
_FRAME_VIEWERS = ("bdb", "pdb", "executing.executing")
#: For each hook: its owner, its name, what was there, and what replaced that.
_installed: list[tuple[object, str, object, object]] = []
_lock = threading.Lock()


def _attempt(action: Callable[[], _Value]) -> _Value | None:
    """Whatever goes wrong, the program goes on as it would without pyckit."""
    if not _installed or this_thread.hides_hooks or sys.is_finalizing():
        return None
    try:
        with without_hooks():
            return action()
    except Exception:
        return None


def _split(source: str) -> list[str]:
    return io.StringIO(source).readlines()


@functools.lru_cache(maxsize=64)
def _lines_of(root: CodeType, _identity: int) -> list[str]:
    """Up to 3.10, code objects with different lines can be equal, so the identity is part of the key."""
    return _split(Place(root, root).decompile(keep_lines=True).source)


def _recover(code: CodeType, namespace: dict[str, Any] | None) -> list[str] | None:
    # The frozen modules of the standard library have source, and Python leaves it out on purpose.
    if code.co_filename.startswith("<frozen ") or has_lines(code, namespace):
        return None
    root = _live.outermost(code, namespace)
    return _lines_of(root, id(root))


class _FrameFilename(str):
    """The file name in a traceback entry. It knows its code, since one name such as `<string>` stands for many."""

    code: CodeType
    namespace: dict[str, Any]

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)

    def recover(self) -> list[str] | None:
        return _attempt(lambda: _recover(self.code, self.namespace))


def _may_lack_source(code: CodeType) -> bool:
    return not code.co_filename.startswith("<frozen ") and not os.path.exists(code.co_filename)


def _with_own_lines(frame: FrameType) -> CodeType:
    """A comprehension is part of a line of its caller's."""
    while frame.f_back and frame.f_code.co_name.startswith("<") and frame.f_code in frame.f_back.f_code.co_consts:
        frame = frame.f_back
    return frame.f_code


def _is_named(code: CodeType, filename: str) -> bool:
    # A debugger makes the name absolute.
    return filename in (code.co_filename, os.path.normcase(os.path.abspath(code.co_filename)))


def _frame_in_question(filename: str, line: int | None) -> FrameType | None:
    """The frame whose line is asked for: the one that a debugger shows, or one that is at that line now."""
    for frame, current_line in traceback.walk_stack(sys._getframe()):
        if frame.f_globals.get("__name__") in _FRAME_VIEWERS:
            variables = frame.f_locals
            shown = variables.get("frame", getattr(variables.get("self"), "curframe", None))
            if isinstance(shown, FrameType) and _is_named(shown.f_code, filename):
                return shown
        elif current_line == line and frame.f_code.co_filename == filename:
            return frame
    return None


def _recover_file(filename: str, line: int | None, namespace: dict[str, Any] | None) -> list[str] | None:
    if isinstance(filename, _FrameFilename):
        return _recover(filename.code, filename.namespace)
    if os.path.exists(filename) or filename.startswith("<frozen "):
        return None
    frame = _frame_in_question(filename, line)
    if frame:
        return _recover(frame.f_code, frame.f_globals)
    if filename.startswith("<"):
        return None
    roots = {id(code): code for code in _live.sourceless_modules(namespace) if _is_named(code, filename)}
    return _recover(roots.popitem()[1], namespace) if len(roots) == 1 else None


def _getlines(original: _Hook, filename: str, module_globals: dict[str, Any] | None = None) -> Any:
    recovered = _attempt(lambda: _recover_file(filename, None, module_globals))
    return list(recovered) if recovered else original(filename, module_globals)


def _getline(original: _Hook, filename: str, lineno: int, module_globals: dict[str, Any] | None = None) -> Any:
    def recovered_line() -> str | None:
        lines = _recover_file(filename, lineno, module_globals)
        return None if lines is None else lines[lineno - 1] if 1 <= lineno <= len(lines) else ""

    line = _attempt(recovered_line)
    if line is not None:
        return line
    with without_hooks():
        return original(filename, lineno, module_globals)


def _recover_definition(obj: Any) -> tuple[list[str], int] | None:
    obj = _live.peel(obj)
    code = _live.own_code(obj)
    if code and (code.co_filename.startswith("<frozen ") or has_lines(code, _live.namespace_of(obj))):
        return None
    if not code and real_source(obj) is not None:
        return None
    place = Place.of(obj)
    if not place:
        return _split(decompile_object(obj).source), 0
    if place.function and place.code is place.root:
        lines = _split(place.decompile(keep_lines=True).source)
    else:
        lines = list(_lines_of(place.root, id(place.root)))
    return lines, 0 if isinstance(obj, ModuleType) else max(0, min(place.code.co_firstlineno, len(lines)) - 1)


def _findsource(original: _Hook, object: Any) -> Any:
    recovered = _attempt(lambda: _recover_definition(object))
    if recovered:
        return recovered
    with without_hooks():
        return original(object)


def _extract(original: _Hook, cls: type, frame_gen: Any, *, lookup_lines: bool = True, **options: Any) -> Any:
    frames: list[FrameType] = []

    def noting_frames() -> Iterator[Any]:
        for item in frame_gen:
            frames.append(item[0])
            yield item

    def name_frames() -> None:
        # A limit keeps either all the frames that were read, or the last of them.
        for entry, frame in zip(reversed(stack), reversed(frames)):
            if entry.name == frame.f_code.co_name and _may_lack_source(frame.f_code):
                entry.filename = _FrameFilename(entry.filename)
                entry.filename.code, entry.filename.namespace = _with_own_lines(frame), frame.f_globals

    stack = original(cls, noting_frames(), lookup_lines=False, **options)
    _attempt(name_frames)
    for entry in stack if lookup_lines else ():
        _ = entry.line
    return stack


def _format_frame(original: _Hook, stack: object, entry: Any, **options: Any) -> Any:
    # The columns are those of the lost source, so carets would point at the wrong thing.
    if isinstance(entry.filename, _FrameFilename) and entry.filename.recover():
        entry.colno = entry.end_colno = None
    return original(stack, entry, **options)


def _needs_recovery(error: BaseException | None) -> bool:
    chain = [error]
    for each in chain:
        if each is not None:
            if any(_may_lack_source(frame.f_code) for frame, _ in traceback.walk_tb(each.__traceback__)):
                return True
            group = getattr(each, "exceptions", ()) if type(each).__name__.endswith("Group") else ()
            chain += [other for other in (each.__cause__, each.__context__, *group) if other not in chain]
    return False


def _printed(heading: Callable[[], str], error: Any, trace: Any) -> bool:
    """Prints an exception through the `traceback` module, if it needs that. The C printers read the files directly."""
    if not _attempt(lambda: _needs_recovery(error)):
        return False
    try:
        sys.stderr.write(heading() + "".join(traceback.format_exception(type(error), error, trace)))
        sys.stderr.flush()
    except Exception:
        return False
    return True


def _excepthook(original: _Hook, kind: type, error: BaseException, trace: object) -> None:
    if not _printed(str, error, trace):
        original(kind, error, trace)


def _thread_excepthook(original: _Hook, args: Any) -> None:
    def heading() -> str:
        return f"Exception in thread {args.thread.name}:\n"

    if args.exc_type is SystemExit or not _printed(heading, args.exc_value, args.exc_traceback):
        original(args)


def _unraisablehook(original: _Hook, args: Any) -> None:
    def heading() -> str:
        return f"{args.err_msg or 'Exception ignored in'}:{'' if args.object is None else f' {args.object!r}'}\n"

    if not _printed(heading, args.exc_value, args.exc_traceback):
        original(args)


def _wrap(owner: object, name: str, hook: _Hook) -> None:
    original = vars(owner)[name]
    function = original.__func__ if isinstance(original, classmethod) else original

    @functools.wraps(function)
    def wrapper(*args: Any, **options: Any) -> Any:
        return hook(function, *args, **options)

    replacement = classmethod(wrapper) if isinstance(original, classmethod) else wrapper
    _installed.append((owner, name, original, replacement))
    setattr(owner, name, replacement)


def install() -> None:
    """Makes tracebacks, warnings, `pdb`, `inspect` and pytest show recovered source for code that has none.

    Nothing is decompiled until a line is asked for. If that fails, the line is left out as it was before.
    """
    with _lock:
        if _installed:
            return
        _wrap(linecache, "getlines", _getlines)
        _wrap(linecache, "getline", _getline)
        _wrap(inspect, "findsource", _findsource)
        extended = "_extract_from_extended_frame_gen"
        _wrap(traceback.StackSummary, extended if hasattr(traceback.StackSummary, extended) else "extract", _extract)
        if sys.version_info >= (3, 11):
            _wrap(traceback.StackSummary, "format_frame_summary", _format_frame)
        printers: list[tuple[object, str, _Hook]] = [(sys, "unraisablehook", _unraisablehook)]
        if sys.version_info < (3, 13):
            printers += [(sys, "excepthook", _excepthook), (threading, "excepthook", _thread_excepthook)]
        for owner, name, hook in printers:
            # A hook of the program's own stays in charge.
            if inspect.isbuiltin(getattr(owner, name)):
                _wrap(owner, name, hook)


def uninstall() -> None:
    """Undoes `install()`. A hook that the program has since wrapped stays in place, and does nothing."""
    with _lock:
        while _installed:
            owner, name, original, replacement = _installed.pop()
            if vars(owner)[name] is replacement:
                setattr(owner, name, original)
        _lines_of.cache_clear()
