"""Makes and uses live objects."""
import sys

from .running import namespace_of
from .safe_repr import safe_repr
from .support import PY2, Module, Refusal, native, trusted
from .values import BUILTINS, Code, pack, pack_handle, pack_result, type_name, unpack, unpack_names

types = trusted("types")


def make_cell(value):
    return (lambda: value).__closure__[0]


Cell = type(make_cell(None))


def fetch(packed, as_handle):
    return pack_result(unpack(packed), as_handle)


def import_module(name):
    __import__(native(name))
    return pack_handle(sys.modules[native(name)])


def get_attribute(packed, name, as_handle):
    return pack_result(getattr(unpack(packed), native(name)), as_handle)


def set_attribute(packed, name, value):
    setattr(unpack(packed), native(name), unpack(value))


def call(packed, method, arguments, keywords, as_handle):
    target = unpack(packed)
    if method is not None:
        target = getattr(target, native(method))
    return pack_result(target(*unpack(arguments), **unpack_names(keywords)), as_handle)


def show(packed, size):
    return safe_repr(unpack(packed), size)


def function_of(value):
    return getattr(value, "__func__", value)


def get_code(packed):
    value = function_of(unpack(packed))
    places = [getattr(value, name, None) for name in ("__code__", "gi_code", "cr_code", "ag_code", "f_code")]
    for code in [value] + places:
        if isinstance(code, Code):
            return pack(code)
    raise Refusal("a %s object has no Python code" % type_name(value))


def set_code(packed, code):
    function = function_of(unpack(packed))
    if not isinstance(function, types.FunctionType):
        raise Refusal("a %s object is not a Python function, so its code cannot be replaced" % type_name(function))
    function.__code__ = unpack(code)


def closure_for(code, given):
    values = unpack_names(given)
    if sorted(values) != sorted(code.co_freevars):
        wanted, got = (", ".join(sorted(names)) or "nothing" for names in (code.co_freevars, values))
        raise Refusal("the closure of %s needs %s, and was given %s" % (code.co_name, wanted, got))
    cells = (values[name] for name in code.co_freevars)
    return tuple(cell if type(cell) is Cell else make_cell(cell) for cell in cells) or None


def make_function(packed, namespace, name, defaults, keyword_defaults, closure):
    code = unpack(packed)
    if keyword_defaults and PY2:
        raise Refusal("Python 2.7 has no keyword-only parameters")
    arguments = native(name), unpack(defaults) or None, closure_for(code, closure)
    function = types.FunctionType(code, namespace_of(namespace), *arguments)
    if keyword_defaults:
        function.__kwdefaults__ = unpack_names(keyword_defaults)
    return pack_handle(function)


def make_method(function, instance):
    return pack_handle(types.MethodType(unpack(function), unpack(instance)))


def make_class(name, bases, members, body, namespace):
    name, bases, body, scope = native(name), unpack(bases), unpack(body), namespace_of(namespace)

    def fill(contents):
        contents["__module__"] = scope.get("__name__", "__main__")
        if body is not None:
            returned = eval(body, scope, contents)
            if PY2:  # There a class body makes a namespace of its own, and returns it.
                contents.update(returned or {})
        for key, value in unpack_names(members).items():
            contents[key] = value
        return contents

    if not PY2:
        return pack_handle(types.new_class(name, bases, None, fill))
    contents = fill({})
    bases = bases or (object,)
    return pack_handle(contents.get("__metaclass__", type(bases[0]))(name, bases, contents))


def make_instance(packed, attributes):
    kind, attributes = unpack(packed), unpack_names(attributes)
    if PY2 and isinstance(kind, types.ClassType):
        return pack_handle(types.InstanceType(kind, attributes))
    instance = kind.__new__(kind)
    for name, value in attributes.items():
        object.__setattr__(instance, name, value)
    return pack_handle(instance)


def make_module(name, program, register):
    name, code = native(name), unpack(program)
    module = Module(name)
    module.__builtins__ = BUILTINS
    previous = sys.modules.get(name)
    if register:
        sys.modules[name] = module
    try:
        if code is not None:
            eval(code, vars(module))
    except:  # On 2.7 an exception need not be a BaseException.
        if register:
            sys.modules.pop(name, None)
            sys.modules.update({name: previous} if previous else {})
        raise
    return pack_handle(module)
