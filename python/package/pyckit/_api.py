"""The public functions. Further keywords are the flags of the command: `show_caches=True` is `--show-caches`."""

from __future__ import annotations

import os
from collections.abc import Sequence
from types import CodeType
from typing import Any, Literal

from pyckit import _live
from pyckit._commands import Command, code_of, is_live, listing_of, may_be_in_notebook, parts_of
from pyckit._errors import (
    CompileError,
    EngineError,
    Error,
    FileError,
    InputError,
    ObjectError,
    PythonNotFoundError,
    UsageError,
)
from pyckit._hooks import install, uninstall
from pyckit._results import (
    ComparedFunction,
    Comparison,
    Decompiled,
    DecompiledFunction,
    Graph,
    Listing,
    Problem,
    Restored,
    RestoredModule,
    Source,
    Verification,
    from_record,
)
from pyckit._source import as_decompiled, decompile_object, real_source

__all__ = [
    "ComparedFunction",
    "Comparison",
    "CompileError",
    "Decompiled",
    "DecompiledFunction",
    "EngineError",
    "Error",
    "FileError",
    "Graph",
    "InputError",
    "Listing",
    "ObjectError",
    "Problem",
    "PythonNotFoundError",
    "Restored",
    "RestoredModule",
    "Source",
    "UsageError",
    "Verification",
    "cfg",
    "decompile",
    "diff",
    "dis",
    "getsource",
    "install",
    "load_ipython_extension",
    "restore",
    "uninstall",
    "verify",
]


def _qualname(code: CodeType) -> str:
    return getattr(code, "co_qualname", code.co_name)


def getsource(obj: object) -> Source:
    """As `inspect.getsource`, and where there is no source, it decompiles the object."""
    obj = _live.unwrap(obj)
    text = real_source(obj)
    return decompile_object(obj).source if text is None else Source(text)


def decompile(
    target: object,
    *,
    check: bool = True,
    keep_lines: bool = False,
    function: str | None = None,
    python: str | os.PathLike[str] | None = None,
    **options: object,
) -> Decompiled:
    """Recovers source from a live object, a path or bytes, and checks it by compiling it again."""
    if "dump" in options:
        raise UsageError("only the command has --dump")
    if is_live(target) and function is None and python is None and not options:
        return decompile_object(_live.unwrap(target), check=check, keep_lines=keep_lines)
    options.update(check=check, keep_lines=keep_lines, function=function, python=python)
    record, notes = Command("decompile", [target], options).record()
    # The command explains a missing interpreter only once.
    obstacle = [f"unchecked: {record['reason']}"] if "reason" in record else []
    return as_decompiled(record, notes + [note for note in obstacle if note not in notes])


def dis(
    target: object,
    *,
    format: Literal["text", "asm", "json"] = "text",
    depth: int | None = None,
    explain: bool = False,
    function: str | None = None,
    python: str | os.PathLike[str] | None = None,
    **options: object,
) -> Listing:
    """The disassembly of a live object, a path, bytes or source, as that version's `dis` prints it."""
    options.update(format=format, depth=depth, explain=explain, function=function, python=python)
    sections = []
    for part in parts_of(target):
        is_member = isinstance(part, CodeType) and part is not target and format == "text"
        heading = f"Disassembly of {code_of(part).co_name}:\n" if is_member else ""
        sections.append((heading, Command("dis", [part], options)))
    return listing_of(sections)


def cfg(
    target: object,
    *,
    format: Literal["text", "dot", "mermaid", "svg"] = "text",
    function: str | None = None,
    python: str | os.PathLike[str] | None = None,
    **options: object,
) -> Graph:
    """The control-flow graph of a live object, a path, bytes or source."""
    options.update(function=function, python=python)
    graph = Graph(Command("cfg", [target], {**options, "format": format}).text())
    if may_be_in_notebook():
        graph._svg = Command("cfg", [target], {**options, "format": "svg"}).text()
    return graph


def diff(
    a: object,
    b: object,
    *,
    full: bool = False,
    function: str | Sequence[str] | None = None,
    python: str | os.PathLike[str] | Sequence[str] | None = None,
    **options: object,
) -> Comparison:
    """Whether two things compile to the same code. `function` and `python` may be pairs, with one for each side."""
    if function is None or isinstance(function, str):
        # To the command, two named functions are to be compared whatever their names.
        codes = [code_of(side) if is_live(side) else None for side in (a, b)]
        names = [_qualname(code) if code and code.co_name != "<module>" else function for code in codes]
        if names[0] and names[1] and names[0] != names[1]:
            function = [names[0], names[1]]
    shared = {"full": full, "function": function, "python": python}
    record, _ = Command("diff", [a, b], {**options, **shared}).record()
    untimed = {name: value for name, value in options.items() if name not in ("time", "setup", "args")}
    speed = f"{record['time']['summary']}\n" if "time" in record else ""
    listing = listing_of([("", Command("diff", [a, b], {**untimed, **shared}))], speed)
    functions = [
        from_record(ComparedFunction, each, difference=each.get("difference", {}).get("message"))
        for each in record["functions"]
    ]
    return from_record(Comparison, record, functions=functions, listing=listing)


def verify(
    target: object,
    *,
    function: str | None = None,
    python: str | os.PathLike[str] | None = None,
    **options: object,
) -> Verification:
    """Finds what would crash the interpreter, in a live object, a path or bytes."""
    options.update(function=function, python=python)
    records = [Command("verify", [part], options).record()[0] for part in parts_of(target)]
    problems = [from_record(Problem, each) for record in records for each in record["problems"]]
    return Verification(not problems, problems)


def restore(
    program: object,
    folder: str | os.PathLike[str],
    *,
    all: bool = False,
    check: bool = True,
    keep_lines: bool = False,
    force: bool = False,
    **options: object,
) -> Restored:
    """Writes the source and data of a frozen program, an archive or a folder to `folder`, as a project that runs."""
    options.update(output=folder, all=all, check=check, keep_lines=keep_lines, force=force)
    record, notes = Command("restore", [_live.location_of(program)], options).record()
    modules = [from_record(RestoredModule, each) for each in record["modules"]]
    return from_record(Restored, record, modules=modules, notes=notes)


def load_ipython_extension(shell: Any) -> None:
    """`%load_ext pyckit` calls this, which adds `%%pyckit`."""
    from pyckit._magic import register

    register(shell)
