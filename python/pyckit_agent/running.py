"""Runs code."""
import sys

from .compiling import compile_code
from .support import Module, native, reopen_closed_streams
from .values import BUILTINS, Code, pack, pack_handle, unpack

# The agent's own globals would be cleared on 2.7 if nothing held its module.
_agent_main = sys.modules["__main__"]
main = sys.modules["__main__"] = Module("__main__")
main.__builtins__ = BUILTINS


def namespace_of(given, variables):
    if given is not None:
        namespace = unpack(given)
        return vars(namespace) if isinstance(namespace, Module) else namespace
    if variables is None:
        return vars(main)
    namespace = {"__name__": "__main__", "__builtins__": BUILTINS}
    namespace.update((native(name), unpack(value)) for name, value in variables.items())
    return namespace


def evaluate(program, filename, mode, given, variables, as_handle):
    reopen_closed_streams()
    code = unpack(program)
    if not isinstance(code, Code):
        code = compile_code(code, filename, mode)
    value = eval(code, namespace_of(given, variables))
    return pack_handle(value) if as_handle else pack(value)
