"""What the API returns. Each result prints as the command's output, and is highlighted in a notebook."""

from __future__ import annotations

import html
import re
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeVar

from pyckit import _engine

_Result = TypeVar("_Result")

Verdict = Literal["verified", "unchecked", "rewritten", "differs", "partial"]
Likeness = Literal["identical", "equivalent", "different"]


def from_record(result: type[_Result], record: dict[str, Any], **given: object) -> _Result:
    """Fills a dataclass from a line of `--json`, whose keys are in camel case."""
    values = {re.sub("[A-Z]", r"_\g<0>", key).lower(): value for key, value in record.items()}
    values.update(given)
    return result(**{each.name: values.get(each.name) for each in fields(result)})  # type: ignore[arg-type]


def _print_as_text(result: object, printer: Any, _is_cycle: bool) -> None:
    """How IPython shows a result where it cannot show markup."""
    printer.text(str(result).rstrip("\n"))


class Source(str):
    """Python source."""

    _repr_pretty_ = _print_as_text

    def _repr_html_(self) -> str:
        return str(_engine.request("highlight", source=self)["html"])


class Listing(str):
    """A disassembly. The prompt shows it without quotes."""

    _html: str | None = None

    def __repr__(self) -> str:
        return self.rstrip("\n")

    def _repr_html_(self) -> str | None:
        return self._html


class Graph(str):
    """A control-flow graph, as text. A notebook draws it."""

    _svg: str | None = None

    def __repr__(self) -> str:
        return self.rstrip("\n")

    def _repr_svg_(self) -> str | None:
        return self._svg


@dataclass(frozen=True)
class DecompiledFunction:
    qualname: str
    verdict: Verdict
    reason: str | None
    """For `differs` the first difference, and for `partial` the cause."""
    exact: bool
    """Whether the source compiles to the same instructions, and not only to equivalent ones."""


@dataclass(frozen=True)
class Decompiled:
    source: Source
    verdict: Verdict
    """The worst verdict of the functions."""
    functions: list[DecompiledFunction]
    python: str
    """The version of the bytecode."""
    checked_with: str | None
    """The release of the interpreter that gave the verdict."""
    notes: list[str]
    """What the command would say on standard error."""

    _repr_pretty_ = _print_as_text

    def __str__(self) -> str:
        return str(self.source)

    def _repr_html_(self) -> str:
        return f"{self.source._repr_html_()}<small>{'<br>'.join(map(html.escape, [self.verdict, *self.notes]))}</small>"


@dataclass(frozen=True)
class ComparedFunction:
    qualname: str
    verdict: Likeness
    difference: str | None


@dataclass(frozen=True)
class Comparison:
    verdict: Likeness
    functions: list[ComparedFunction]
    listing: Listing = field(repr=False)
    """The two sides, next to each other."""
    time: dict[str, Any] | None
    """With `time=True`, the measurements."""

    _repr_pretty_ = _print_as_text

    def __str__(self) -> str:
        return str(self.listing)

    def _repr_html_(self) -> str | None:
        return self.listing._repr_html_()


@dataclass(frozen=True)
class Problem:
    function: str
    offset: int | None
    rule: str
    message: str


@dataclass(frozen=True)
class Verification:
    """It is true where there are no problems."""

    ok: bool
    problems: list[Problem]

    def __bool__(self) -> bool:
        return self.ok


@dataclass(frozen=True)
class RestoredModule:
    file: str
    verdict: str


@dataclass(frozen=True)
class Restored:
    python: str | None
    freezer: str | None
    entry_points: list[str]
    command: list[str] | None
    """The arguments for `python` that run the project."""
    modules: list[RestoredModule]
    data: list[str]
    requirements: list[str]
    left_out: list[dict[str, Any]]
    notes: list[str]
    """What the command would say on standard error."""
