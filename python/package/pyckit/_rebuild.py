"""Source for a class or a module whose own code is gone, as it is after `exec` or at the prompt."""

from __future__ import annotations

import collections
import enum
import functools
import inspect
import io
import re
import tokenize
from collections.abc import Callable, Iterator
from types import FunctionType, ModuleType
from typing import Any

from pyckit import _live
from pyckit._values import annotations_of, expression

_NOTE = "# pyckit: rebuilt from its members, since the code that defined it is gone\n"
#: What `type`, `abc`, `enum` and `typing` add.
_ADDED = re.compile(r"(?!__(slots|all|version)__)_.*[^_]__?|_abc_impl|_field_types")


def _indent(source: str) -> str:
    """Lines that continue a string stay as they are, so that its value does."""
    tokens = tokenize.generate_tokens(io.StringIO(source).readline)
    in_strings = {line for token in tokens for line in range(token.start[0], token.end[0])}
    lines = enumerate(source.split("\n"))
    return "\n".join(line if at in in_strings or not line else f"    {line}" for at, line in lines)


def _joined(statements: Iterator[str]) -> str:
    """A definition has a blank line on each side, which two of them share."""
    text = ""
    for statement in statements:
        text += statement[1:] if statement.startswith("\n") and text.endswith("\n\n") else statement
    return text.strip("\n")


def _decorated(name: str, member: object) -> list[tuple[str, object]]:
    if isinstance(member, property):
        parts = [("@property\n", member.fget), (f"@{name}.setter\n", member.fset), (f"@{name}.deleter\n", member.fdel)]
        return [(decorator, function) for decorator, function in parts if function]
    if isinstance(member, (staticmethod, classmethod, functools.cached_property)):
        return [(f"@{expression(type(member), {})}\n", member)]
    return [("", member)]


def _is_named_tuple(owner: object) -> bool:
    return isinstance(owner, type) and owner.__bases__[0] is tuple and "_field_defaults" in vars(owner)


def _is_own_method(member: object, owner: type | ModuleType) -> bool:
    return isinstance(member, FunctionType) and member.__module__ == owner.__module__


class Rebuilder:
    def __init__(self, function_source: Callable[[FunctionType], str]) -> None:
        self._function_source = function_source

    def source(self, owner: type | ModuleType) -> str:
        names = _live.namespace_of(owner) or {}
        body = _NOTE + _joined(self._statements(owner, names))
        if isinstance(owner, ModuleType):
            return f"{body}\n"
        bases = [expression(base, names) for base in vars(owner).get("__orig_bases__", owner.__bases__)]
        if _is_named_tuple(owner):
            bases = ["NamedTuple" if "NamedTuple" in names else "typing.NamedTuple"]
        elif all(type(owner) is not type(base) for base in owner.__bases__):
            bases.append(f"metaclass={expression(type(owner), names)}")
        header = owner.__name__ if bases == ["object"] else f"{owner.__name__}({', '.join(bases)})"
        return f"class {header}:\n{_indent(body + ('pass' if body == _NOTE else ''))}\n"

    def _statements(self, owner: type | ModuleType, names: dict[str, Any]) -> Iterator[str]:
        members = dict(vars(owner))
        if isinstance(owner, enum.EnumMeta):
            constants: Any = owner.__members__
            members.update({name: each.value for name, each in constants.items()})
        if isinstance(members.get("__doc__"), str):
            yield f"{members['__doc__']!r}\n"
        annotations = annotations_of(owner, names)
        if _is_named_tuple(owner):
            fields, defaults = members["_fields"], members["_field_defaults"]
            annotations = {name: annotations.get(name, "object") for name in fields}
            annotations.update(
                {name: f"{annotations[name]} = {expression(each, names)}" for name, each in defaults.items()}
            )
            made = vars(collections.namedtuple("Sample", fields, rename=True))
            members = {name: each for name, each in members.items() if name not in made or _is_own_method(each, owner)}
        yield from (f"{name}: {text}\n" for name, text in annotations.items())
        # In a module, a name would stand for itself.
        outer = names if isinstance(owner, type) else {}
        for name, member in members.items():
            definition = self._definition(owner, name, member)
            if definition:
                yield f"\n{definition}\n"
            elif _ADDED.fullmatch(name) or inspect.ismemberdescriptor(member) or not str(name).isidentifier():
                continue
            elif isinstance(member, ModuleType) and isinstance(owner, ModuleType):
                yield f"import {member.__name__}{'' if member.__name__ == name else f' as {name}'}\n"
            else:
                yield f"{name} = {expression(member, outer)}\n"

    def _definition(self, owner: type | ModuleType, name: str, member: object) -> str:
        if isinstance(member, type):
            return self.source(member) if member.__name__ == name and _live.defines(owner, member) else ""
        if name.startswith("__annotate") or isinstance(member, (functools.partial, functools.partialmethod)):
            return ""
        parts = []
        for decorator, part in _decorated(name, member):
            function = _live.unwrap(part)
            if not isinstance(function, FunctionType) or function.__globals__ is vars(enum):
                return ""
            own_name = function.__code__.co_name
            if isinstance(owner, ModuleType) and function.__globals__ is not vars(owner):
                return ""
            if own_name == "<lambda>" and not decorator:
                return f"{name} = {self._function_source(function)}"
            if name not in (own_name, f"_{owner.__name__.lstrip('_')}{own_name}"):
                return ""
            parts.append(decorator + self._function_source(function))
        return "\n".join(parts)
