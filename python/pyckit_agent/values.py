"""Values in transit. Each is marshal data, in which a tuple that starts with MARK stands for a handle."""
import marshal
import sys

from .support import PY2, Text, handles, native, text

MARK = (StopIteration, u"pyckit.handle")
BOX = u"pyckit.box"
Code = type((lambda: 0).__code__)
ATOMS = frozenset(map(id, [type(None), bool, int, type(1 << 64), float, complex, bytes, Text, type(Ellipsis)]))
BUILTINS = sys.modules["__builtin__" if PY2 else "builtins"]
COLLECTIONS = frozenset(map(id, [tuple, list, set, frozenset]))
MAPPINGS = frozenset(map(id, [dict, getattr(BUILTINS, "frozendict", dict)]))
MAX_DEPTH = 100
_issued = [0]


def type_name(value):
    """Runs none of the value's code, nor its metaclass's."""
    kind = type(value)
    if PY2 and kind.__name__ == "instance":
        return text(value.__class__.__name__)
    return text(type.__dict__["__name__"].__get__(kind))


def hold(value):
    _issued[0] += 1
    handles[_issued[0]] = value
    return MARK + (_issued[0], type_name(value))


def with_constants(code, constants):
    if hasattr(code, "replace"):
        return code.replace(co_consts=constants)
    fields = "argcount kwonlyargcount nlocals stacksize flags code consts names varnames filename name firstlineno lnotab"
    names = ["co_" + field for field in (fields + " freevars cellvars").split() if hasattr(code, "co_" + field)]
    return Code(*[constants if name == "co_consts" else getattr(code, name) for name in names])


def rebuilt(value, convert):
    """A container with each member converted; the value itself where it is none, or where nothing changed."""
    kind = type(value)
    if id(kind) in COLLECTIONS:
        members, build = list(value), kind
    elif id(kind) in MAPPINGS:
        members = [part for item in list(value.items()) for part in item]
        build = lambda parts: kind(zip(parts[::2], parts[1::2]))
    elif kind is slice:
        members, build = [value.start, value.stop, value.step], lambda parts: slice(*parts)
    elif kind is Code:
        members, build = value.co_consts, lambda parts: with_constants(value, tuple(parts))
    else:
        return value
    converted = [convert(member) for member in members]
    return value if all(old is new for old, new in zip(members, converted)) else build(converted)


def is_container(value):
    kind = type(value)
    return id(kind) in COLLECTIONS or id(kind) in MAPPINGS or kind is Code or kind is slice and marshal.version >= 5


def pack(value):
    """Copies what marshal holds exactly. Any other object, and a container met inside itself, becomes a handle."""
    enclosing, done = set(), {}

    def convert(member):
        if id(type(member)) in ATOMS or member is StopIteration:
            return member
        key = id(member)
        if key in done:
            return done[key][1]
        if not is_container(member) or key in enclosing or len(enclosing) > MAX_DEPTH:
            return hold(member)
        enclosing.add(key)
        done[key] = member, rebuilt(member, convert)
        enclosing.remove(key)
        return done[key][1]

    issued = _issued[0]
    data = marshal.dumps(convert(value))
    return [data, _issued[0] != issued]


def pack_handle(value):
    return [marshal.dumps(hold(value)), True]


def pack_result(value, as_handle):
    return pack_handle(value) if as_handle else pack(value)


def unpack_names(packed):
    return dict((native(name), unpack(value)) for name, value in (packed or {}).items())


def resolve(value, done):
    """Puts the objects in place of the marked tuples. By way of `done`, what was shared stays shared."""
    if id(value) not in done:
        is_marked = type(value) is tuple and len(value) == 3 and value[0] is MARK[0]
        if is_marked and value[1] == MARK[1]:
            result = handles[value[2]]
        else:
            result = rebuilt(value[2] if is_marked and value[1] == BOX else value, lambda part: resolve(part, done))
        done[id(value)] = value, result
    return done[id(value)][1]


def unpack(packed):
    data, has_handles = packed
    value = marshal.loads(data)
    return resolve(value, {}) if has_handles else value
