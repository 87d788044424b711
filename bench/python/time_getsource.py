"""Times pyckit.getsource against dis.dis, on 50-line functions of the standard library that have lost their source.

Run it with a Python that has the wheel installed.
"""

from __future__ import annotations

import dis
import inspect
import io
import statistics
import sys
import sysconfig
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType

import pyckit


def nested(code: CodeType) -> Iterator[CodeType]:
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield each
            yield from nested(each)


def functions() -> Iterator[FunctionType]:
    warnings.simplefilter("ignore")
    for path in sorted(Path(sysconfig.get_path("stdlib")).glob("*.py")):
        for code in nested(compile(path.read_bytes(), "<string>", "exec")):
            # The lines from the first statement to the last, so that a long docstring does not count.
            lines = sorted({line for _, line in dis.findlinestarts(code) if line and line > code.co_firstlineno})
            is_plain = code.co_flags & inspect.CO_OPTIMIZED and not code.co_freevars
            if is_plain and lines and 45 <= lines[-1] - lines[0] + 1 <= 55:
                yield FunctionType(code, {})


def milliseconds(action: Callable[[FunctionType], object], function: FunctionType) -> float:
    start = time.perf_counter()
    action(function)
    return 1000 * (time.perf_counter() - start)


def renamed(function: FunctionType, name: str) -> FunctionType:
    """The same work, which no cache has seen."""
    code = function.__code__.replace(co_name=name)
    return FunctionType(code.replace(co_qualname=name) if sys.version_info >= (3, 11) else code, {})


def report(title: str, functions: list[FunctionType]) -> None:
    listing = [milliseconds(lambda function: dis.dis(function, file=io.StringIO()), each) for each in functions]
    source = [milliseconds(pyckit.getsource, each) for each in functions]
    ratio = statistics.median(ours / theirs for ours, theirs in zip(source, listing))
    times = f"{statistics.median(source):.2f} ms against {statistics.median(listing):.2f} ms"
    print(f"{len(functions)} {title}: median {ratio:.1f} times dis.dis ({times})")


def main() -> None:
    first, *others = functions()
    print(f"the first call: {milliseconds(pyckit.getsource, first):.0f} ms")
    report("new functions", others)
    report("the same again", others)
    for turn in range(1, 9):
        report(f"new functions, after {turn * len(others)}", [renamed(each, f"f{turn}") for each in others])


main()
