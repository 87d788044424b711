"""The interpreter's own `inspect`, on live objects."""
import sys

from .frames import stack
from .support import PY2, Isolation, Refusal, native, text, trusted
from .values import pack, pack_handle, type_name, unpack

inspect = trusted("inspect")
#: For each kind of suspended code, its frame and the function that gives its state.
RESUMABLE = {
    "generator": ("gi_frame", "getgeneratorstate"),
    "coroutine": ("cr_frame", "getcoroutinestate"),
    "async_generator": ("ag_frame", "getasyncgenstate"),
}


def offered(name):
    if not hasattr(inspect, name):
        raise Refusal("the inspect module of Python %d.%d has no %s" % (sys.version_info[:2] + (name,)))
    return getattr(inspect, name)


def parameter(name, kind, *default):
    return dict({"name": text(str(name)), "kind": text(kind)}, **{"default": pack(default[0])} if default else {})


def signature_python2(value):
    spec = inspect.getargspec(value)
    if inspect.ismethod(value) and value.__self__ is not None:
        spec = spec._replace(args=spec.args[1:])
    defaults = spec.defaults or ()
    optional = [()] * len(spec.args) + [(default,) for default in defaults]
    names = [inspect.strseq(name, str) for name in spec.args]
    rows = [parameter(name, "POSITIONAL_OR_KEYWORD", *default) for name, default in zip(names, optional[len(defaults):])]
    starred = (spec.varargs, "VAR_POSITIONAL"), (spec.keywords, "VAR_KEYWORD")
    rows += [parameter(name, kind) for name, kind in starred if name]
    return {"text": text(inspect.formatargspec(*spec)), "parameters": rows}


def signature(packed):
    if PY2:
        return signature_python2(unpack(packed))
    found = inspect.signature(unpack(packed))

    def present(**fields):
        return dict((name, pack(value)) for name, value in fields.items() if value is not found.empty)

    rows = [
        dict(parameter(each.name, each.kind.name), **present(default=each.default, annotation=each.annotation))
        for each in found.parameters.values()
    ]
    return dict(present(returns=found.return_annotation), text=str(found), parameters=rows)


def predicate_names():
    return sorted(name for name in dir(inspect) if name.startswith("is") and name != "ispackage")


def predicates(packed):
    return [text(name) for name in predicate_names() if getattr(inspect, name)(unpack(packed))]


def named(pairs):
    return [[text(name), (pack_handle if name in ("__builtins__", "__globals__", "func_globals") else pack)(value)]
            for name, value in pairs]


def members(packed, predicate):
    if predicate and not predicate.startswith("is"):
        raise Refusal("%s is not a predicate; there are %s" % (predicate, ", ".join(predicate_names())))
    return named(inspect.getmembers(unpack(packed), predicate and offered(native(predicate))))


def source(packed):
    with Isolation():
        lines, first = inspect.getsourcelines(unpack(packed))
    return [u"".join(map(text, lines)), first or 1]


def doc(packed):
    return text(inspect.getdoc(unpack(packed)))


def mro(packed):
    return [pack_handle(each) for each in inspect.getmro(unpack(packed))]


def unwrap(packed):
    return pack_handle(offered("unwrap")(unpack(packed)))


def closure_variables(packed):
    found = offered("getclosurevars")(unpack(packed))
    scopes = dict((scope, named(getattr(found, scope).items())) for scope in ("nonlocals", "globals", "builtins"))
    return dict(scopes, unbound=sorted(found.unbound))


def getattr_static(packed, name):
    return pack(offered("getattr_static")(unpack(packed), name))


def state(packed):
    value = unpack(packed)
    if type_name(value) not in RESUMABLE:
        raise Refusal("a %s object is neither a generator nor a coroutine" % type_name(value))
    return offered(RESUMABLE[type_name(value)][1])(value)


def frames(packed, depth):
    value = unpack(packed)
    kind = type_name(value)
    if kind not in RESUMABLE and kind not in ("frame", "traceback"):
        raise Refusal("a %s object has no frame" % kind)
    attribute = "tb_frame" if kind == "traceback" else RESUMABLE.get(kind, [None])[0]
    return stack(getattr(value, attribute) if attribute else value, depth)
