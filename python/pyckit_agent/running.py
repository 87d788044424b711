"""Runs code."""
import sys

from .compiling import compile_code
from .support import Module, native
from .values import BUILTINS, Code, pack_result, unpack, unpack_names

main = sys.modules["__main__"] = Module("__main__")
main.__builtins__ = BUILTINS


def namespace_of(given):
    """None is `__main__`; a dict holds the variables of a new namespace; anything else is a live dict or module."""
    if given is None:
        return vars(main)
    if isinstance(given, dict):
        return dict({"__name__": "__main__", "__builtins__": BUILTINS}, **unpack_names(given))
    namespace = unpack(given)
    return vars(namespace) if isinstance(namespace, Module) else namespace


def code_of(program, filename, mode):
    code = unpack(program)
    return code if isinstance(code, Code) else compile_code(code, native(filename), mode)


def evaluate(program, filename, mode, namespace, as_handle):
    value = eval(code_of(program, filename, mode), namespace_of(namespace))
    return pack_result(value, as_handle) if mode == "eval" else None


def do_nothing():
    pass
