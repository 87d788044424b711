"""Runs code."""
import sys
from _weakref import ref

from .compiling import compile_code, remembered
from .support import Module, native
from .values import BUILTINS, Code, pack_result, unpack, unpack_names

main = sys.modules["__main__"] = Module("__main__")
main.__builtins__ = BUILTINS

#: By `id`, each living code object that was compiled from text given to `exec` or `eval`: a weak reference, and the text.
#: Many such texts have one file name, so `linecache` cannot hold them.
given_texts = {}


def namespace_of(given):
    """None is `__main__`; a dict holds the variables of a new namespace; anything else is a live dict or module."""
    if given is None:
        return vars(main)
    if isinstance(given, dict):
        return dict({"__name__": "__main__", "__builtins__": BUILTINS}, **unpack_names(given))
    namespace = unpack(given)
    return vars(namespace) if isinstance(namespace, Module) else namespace


def keep_text(root, source):
    pending = [root]
    for code in pending:  # It grows on the way.
        given_texts[id(code)] = ref(code, lambda _, key=id(code), forget=given_texts.pop: forget(key, None)), source
        pending.extend(constant for constant in code.co_consts if isinstance(constant, Code))


def code_of(program, filename, mode):
    source = unpack(program)
    if isinstance(source, Code):
        return source
    code = compile_code(source, native(filename), mode)
    if native(filename) not in remembered:
        keep_text(code, source)
    return code


def evaluate(program, filename, mode, namespace, as_handle):
    value = eval(code_of(program, filename, mode), namespace_of(namespace))
    return pack_result(value, as_handle) if mode == "eval" else None


def do_nothing():
    pass
