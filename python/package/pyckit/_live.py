"""Finds the code objects behind live objects."""

from __future__ import annotations

import base64
import functools
import importlib.machinery
import importlib.util
import inspect
import marshal
import sys
from collections.abc import Iterator
from types import (
    CodeType,
    FrameType,
    FunctionType,
    MethodDescriptorType,
    ModuleType,
    TracebackType,
    WrapperDescriptorType,
)
from typing import Any

from pyckit._errors import InputError, ObjectError

_CODE_ATTRIBUTES = ("__code__", "f_code", "gi_code", "cr_code", "ag_code")
_HEAP_TYPE = 1 << 9


def as_pyc(code: CodeType) -> str:
    """A `.pyc` file of the code, in base64."""
    try:
        return base64.b64encode(importlib.util.MAGIC_NUMBER + bytes(12) + marshal.dumps(code)).decode()
    except ValueError as error:
        raise InputError(f"{code.co_name} has a constant that marshal cannot write") from error


def peel(obj: object) -> object:
    """What a method, property, partial or traceback stands for."""
    while True:
        if inspect.ismethod(obj) or isinstance(obj, (staticmethod, classmethod)):
            obj = obj.__func__
        elif isinstance(obj, property):
            obj = obj.fget
        elif isinstance(obj, (functools.partial, functools.partialmethod, functools.cached_property)):
            obj = obj.func
        elif isinstance(obj, TracebackType):
            obj = obj.tb_frame
        else:
            return obj


def unwrap(obj: object) -> object:
    """As `peel`, and also through decorators that use `functools.wraps`."""
    obj = peel(obj)
    return peel(inspect.unwrap(obj)) if callable(obj) and not isinstance(obj, type) else obj


def own_code(obj: object) -> CodeType | None:
    candidates = (obj, *(getattr(obj, name, None) for name in _CODE_ATTRIBUTES))
    return next((each for each in candidates if isinstance(each, CodeType)), None)


def no_code(obj: object) -> ObjectError:
    named = isinstance(obj, (type, ModuleType)) or inspect.isroutine(obj)
    what = repr(obj) if named else f"an object of type {type(obj).__name__}"
    return ObjectError(f"{what} has no Python code; give a function, class, module, frame or code object")


def is_written_in_c(obj: type | ModuleType) -> bool:
    if isinstance(obj, type):
        native = (MethodDescriptorType, WrapperDescriptorType)
        owners = [member.__objclass__ for member in vars(obj).values() if isinstance(member, native)]
        return not obj.__flags__ & _HEAP_TYPE or obj in owners
    return obj.__name__ != "__main__" and (
        obj.__name__ in sys.builtin_module_names
        or isinstance(getattr(obj, "__loader__", None), importlib.machinery.ExtensionFileLoader)
    )


def namespace_of(obj: object) -> dict[str, Any] | None:
    """The globals of the module that an object comes from."""
    if issubclass(type(obj), type):
        obj = sys.modules.get(obj.__module__)
    if issubclass(type(obj), ModuleType):
        # A lazy module would load on any ordinary access.
        return object.__getattribute__(obj, "__dict__")  # type: ignore[no-any-return]
    if isinstance(obj, FunctionType):
        return obj.__globals__
    frames = (obj, *(getattr(obj, name, None) for name in ("gi_frame", "cr_frame", "ag_frame")))
    return next((frame.f_globals for frame in frames if isinstance(frame, FrameType)), None)


_loaded: dict[str, tuple[object, object, CodeType | None]] = {}


def module_code(namespace: dict[str, Any] | None) -> CodeType | None:
    """The code of a whole module. Python drops it after the import, so its loader reads it again."""
    if not namespace:
        return None
    spec = namespace.get("__spec__")
    loader: Any = getattr(spec, "loader", None) or namespace.get("__loader__")
    name = getattr(spec, "name", None) or namespace.get("__name__")
    if not hasattr(loader, "get_code") or not isinstance(name, str):
        return None
    known = _loaded.get(name)
    if not known or known[0] is not spec or known[1] is not loader:
        try:
            # For a script, get_code would write a cache file that Python never does.
            is_script = spec is None and isinstance(loader, importlib.machinery.SourceFileLoader)
            code = (
                loader.source_to_code(loader.get_data(loader.path), loader.path) if is_script else loader.get_code(name)
            )
        except Exception:  # The file has gone or changed, and each loader has its own errors for that.
            code = None
        known = _loaded[name] = (spec, loader, code)
    return known[2]


def sourceless_modules(namespace: dict[str, Any] | None) -> Iterator[CodeType]:
    """The code of the module with these globals, or with none, that of each module that came from a `.pyc` file."""
    namespaces = [namespace]
    if namespace is None:
        modules = [
            namespace_of(each) or {} for each in list(sys.modules.values()) if issubclass(type(each), ModuleType)
        ]
        namespaces = [each for each in modules if str(each.get("__file__")).endswith(".pyc")]
    return filter(None, map(module_code, namespaces))


def walk(root: CodeType) -> Iterator[tuple[CodeType, tuple[int, ...]]]:
    """The code and all that is nested in it, each with the indexes in `co_consts` that lead there."""
    pending: list[tuple[CodeType, tuple[int, ...]]] = [(root, ())]
    for code, path in pending:
        yield code, path
        pending += [(each, (*path, at)) for at, each in enumerate(code.co_consts) if isinstance(each, CodeType)]


def path_to(code: CodeType, root: CodeType) -> tuple[int, ...] | None:
    return next((path for each, path in walk(root) if each == code), None)


def outermost(code: CodeType, namespace: dict[str, Any] | None) -> CodeType:
    """The module that holds the code, or else the code itself."""
    roots = (root for root in sourceless_modules(namespace) if root.co_filename == code.co_filename)
    return next((root for root in roots if path_to(code, root) is not None), code)


def member_codes(owner: type | ModuleType) -> Iterator[CodeType]:
    """The code of the functions and classes that a class or a module defines."""
    for member in vars(owner).values():
        parts = [member.fget, member.fset, member.fdel] if isinstance(member, property) else [member]
        for part in map(unwrap, parts):
            if isinstance(part, FunctionType) and (isinstance(owner, type) or part.__globals__ is vars(owner)):
                yield part.__code__
            elif isinstance(part, type) and defines(owner, part):
                yield from member_codes(part)


def defines(owner: type | ModuleType, cls: type) -> bool:
    if isinstance(owner, type):
        return cls.__qualname__ == f"{owner.__qualname__}.{cls.__name__}"
    return cls.__module__ == owner.__name__


def class_body(cls: type, root: CodeType) -> CodeType | None:
    """The code in a module that made a class."""
    bodies = [
        code
        for code, _ in walk(root)
        if code.co_name == cls.__name__ and "__qualname__" in code.co_names and cls.__qualname__ in code.co_consts
    ]
    if len(bodies) > 1:
        methods, line = list(member_codes(cls)), vars(cls).get("__firstlineno__")
        bodies = [
            body
            for body in bodies
            if body.co_firstlineno == line or any(path_to(method, body) is not None for method in methods)
        ]
    return bodies[0] if len(bodies) == 1 else None


def location_of(obj: object) -> object:
    """The folder of a package or the file of a module. Anything else stands for itself."""
    if not isinstance(obj, ModuleType):
        return obj
    return next(iter(getattr(obj, "__path__", ())), None) or getattr(obj, "__file__", None) or obj
