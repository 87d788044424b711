"""Source for what a definition evaluated and the code object does not hold: defaults, annotations and attributes."""

from __future__ import annotations
import __future__

import ast
import builtins
import contextlib
import inspect
import math
import sys
from collections.abc import Mapping
from types import FunctionType


def _is_plain(value: object) -> bool:
    return value is None or type(value) in (bool, int, float, complex, str, bytes, tuple, frozenset)


def expression(value: object, names: Mapping[str, object]) -> str:
    """A name that the value has, or else its repr, or `...` where that is no expression."""
    if type(value) is float and not math.isfinite(value):
        return f'float("{value}")'
    own_name = getattr(value, "__name__", "") if isinstance(value, type) or inspect.isroutine(value) else ""
    if own_name and names.get(own_name, getattr(builtins, own_name, None)) is value:
        return own_name
    if not _is_plain(value):
        for name, other in list(names.items()):
            if other is value and name.isidentifier() and name != "_":
                return name
    try:
        if inspect.isroutine(value):
            text = value.__qualname__
        elif isinstance(value, type):
            is_local = "<locals>" in value.__qualname__ or value.__module__ == names.get("__name__")
            text = value.__qualname__.rpartition("<locals>.")[2] if is_local else inspect.formatannotation(value)
        else:
            text = repr(value)
        ast.parse(text, mode="eval")
    except Exception:  # A repr can raise anything.
        return "..."
    return text if "\n" not in text else "..."


def annotations_of(owner: object, names: Mapping[str, object], are_text: bool = False) -> dict[str, str]:
    if sys.version_info >= (3, 14):
        import annotationlib

        # As text, so that the names in them need not exist yet.
        with contextlib.suppress(Exception):
            return annotationlib.get_annotations(owner, format=annotationlib.Format.STRING)
        return {}
    else:
        found = owner.__annotations__ if isinstance(owner, FunctionType) else vars(owner).get("__annotations__", {})
        return {
            name: value if are_text and isinstance(value, str) else expression(value, names)
            for name, value in found.items()
        }


def type_parameters_of(owner: object, names: Mapping[str, object]) -> list[str]:
    texts = []
    for each in getattr(owner, "__type_params__", ()):
        text = {"TypeVarTuple": "*", "ParamSpec": "**"}.get(type(each).__name__, "") + each.__name__
        with contextlib.suppress(Exception):  # A bound is evaluated only now.
            if each.__constraints__:
                text += f": ({', '.join(expression(constraint, names) for constraint in each.__constraints__)})"
            elif each.__bound__:
                text += f": {expression(each.__bound__, names)}"
        texts.append(text)
    return texts


def signature_of(function: FunctionType) -> dict[str, object]:
    code = function.__code__
    names = dict(function.__globals__)
    for name, cell in zip(code.co_freevars, function.__closure__ or ()):
        with contextlib.suppress(ValueError):
            names[name] = cell.cell_contents
    positional = zip(reversed(code.co_varnames[: code.co_argcount]), reversed(function.__defaults__ or ()))
    defaults = {**dict(positional), **(function.__kwdefaults__ or {})}
    is_postponed = bool(code.co_flags & __future__.annotations.compiler_flag)
    return {
        "defaults": {name: expression(value, names) for name, value in defaults.items()},
        "annotations": annotations_of(function, names, is_postponed),
        "typeParameters": type_parameters_of(function, names),
    }
