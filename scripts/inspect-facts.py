"""What the real `inspect` says of the functions and classes of a live module. It runs on 2.7 and 3.x."""
import ast
import inspect
import json
import re
import sys
import types

PYTHON_2 = sys.version_info[0] == 2
# From 3.14 an annotation can name what does not exist.
UNEVALUATED = {"annotation_format": inspect.Format.STRING} if hasattr(inspect, "Format") else {}
PREDICATES = """isclass isfunction ismethod isroutine isdatadescriptor isabstract
    isgeneratorfunction iscoroutinefunction isasyncgenfunction""".split()


def text(value):
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    return value if isinstance(value, type(u"")) else None


def attempt(function, *args):
    try:
        return function(*args)
    except Exception:
        return None


def shown(value):
    """Sets have no order of their own."""
    return "set:%d" % len(value) if isinstance(value, (set, frozenset)) else attempt(repr, value)


def spelled(name):
    if not isinstance(name, list):
        return name
    return "(%s%s)" % (", ".join(map(spelled, name)), "," if len(name) == 1 else "")


def parameters_of(function):
    if PYTHON_2:
        names, varargs, varkw, defaults = inspect.getargspec(function)
        shown_defaults = [None] * (len(names) - len(defaults or ())) + list(map(shown, defaults or ()))
        found = [[spelled(name), "POSITIONAL_OR_KEYWORD", default] for name, default in zip(names, shown_defaults)]
        return found + [[name, kind, None] for name, kind in [(varargs, "VAR_POSITIONAL"), (varkw, "VAR_KEYWORD")] if name]
    return [
        [each.name, each.kind.name, None if each.default is each.empty else shown(each.default)]
        for each in inspect.signature(function, **UNEVALUATED).parameters.values()
    ]


def signature_text(callable):
    if not PYTHON_2:
        return str(inspect.signature(callable))
    return inspect.formatargspec(*inspect.getargspec(callable)) if inspect.isfunction(callable) else None


def kind_of(function):
    for kind, name in [("async generator", "asyncgen"), ("coroutine", "coroutine"), ("generator", "generator")]:
        if getattr(inspect, "is%sfunction" % name, lambda _: False)(function):
            return kind
    return "function"


def is_literal(node):
    try:
        ast.literal_eval(node)
    except Exception:
        return False
    return not any(isinstance(part, ast.Call) for part in ast.walk(node))


def literal_counts(source):
    """By name and first line: how many of its defaults are literals."""
    found = {}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, (ast.FunctionDef, getattr(ast, "AsyncFunctionDef", ast.FunctionDef))):
            defaults = node.args.defaults + [each for each in getattr(node.args, "kw_defaults", []) if each]
            line = min([node.lineno] + [each.lineno for each in node.decorator_list])
            found[node.name, line] = sum(map(is_literal, defaults))
    return found


def function_facts(outer, module, literals):
    """`outer` is what the name holds, and `inner` the function that a `def` made."""
    inner = outer if PYTHON_2 else attempt(inspect.unwrap, outer)
    if not inspect.isfunction(inner) or inner.__globals__ is not vars(module):
        return None
    code = inner.__code__
    if code.co_name == "__annotate__":  # The compiler's own, from 3.14.
        return None
    fresh = types.FunctionType(code, {}, closure=inner.__closure__)
    defaults = list(inner.__defaults__ or ()) + list((getattr(inner, "__kwdefaults__", None) or {}).values())
    has_signature = hasattr(outer, "__signature__") or hasattr(outer, "__text_signature__")
    # Each with the parts of a function that it can explain.
    causes = [
        ("it is made at run time from a string", "", re.match("<(?!frozen)", code.co_filename)),
        ("its signature is assigned", "parameters|default|text", has_signature),
        ("a decorator wraps it", "parameters|text|kind|docstring", outer is not inner or inner.__name__ != code.co_name),
        ("its __doc__ is assigned", "docstring", outer.__doc__ != fresh.__doc__),
        ("its default is inspect's own mark for none", "parameters", module is inspect and code.co_name == "__init__"),
        ("a mutable default was filled on import", "default", any(type(x) in (dict, list) and x for x in defaults)),
    ]
    return {
        "name": code.co_name,
        "line": code.co_firstlineno,
        "parameters": attempt(parameters_of, outer),
        "signature": attempt(signature_text, outer),
        "kind": kind_of(outer),
        "docstring": text(outer.__doc__),
        "literals": literals.get((code.co_name, code.co_firstlineno), 0),
        "causes": [[cause, parts] for cause, parts, applies in causes if applies],
    }


def functions_in(value):
    if isinstance(value, property):
        return [each for each in (value.fget, value.fset, value.fdel) if each]
    return [value.__func__ if isinstance(value, (staticmethod, classmethod)) else value]


def member_facts(owner, name):
    value = getattr(owner, name)
    function = getattr(value, "__func__", value)
    code = function.__code__ if inspect.isfunction(function) else None
    source = text(attempt(inspect.getsource, value)) if code else None
    # Pyodide can give another file's lines for a module that it loaded on starting.
    if source and code.co_name.strip("<>") not in source:
        source = None
    return {
        "line": code and code.co_firstlineno,
        "repr": shown(value),
        "predicates": dict((each, bool(getattr(inspect, each)(value))) for each in PREDICATES if hasattr(inspect, each)),
        "doc": text(inspect.getdoc(value)),
        "signature": attempt(signature_text, value),
        "mro": [each.__name__ for each in inspect.getmro(value)] if inspect.isclass(value) else None,
        "source": source,
        "comments": text(inspect.getcomments(value)) if code else None,
    }


def facts(module, source):
    literals = literal_counts(source)
    functions, members = {}, {}
    pending, seen = [("", module)], set()
    for prefix, owner in pending:
        for name, value in list(vars(owner).items()):
            members[prefix + name] = attempt(member_facts, owner, name)
            if inspect.isclass(value):
                if id(value) not in seen and getattr(value, "__name__", None) == name:
                    seen.add(id(value))
                    pending.append((prefix + name + ".", value))
                continue
            for function in functions_in(value):
                found = attempt(function_facts, function, module, literals)
                if found:
                    functions[id(function)] = found
    return json.dumps({"functions": list(functions.values()), "members": members})


def facts_of_library_module(name, source):
    try:
        __import__(name)
    except BaseException:
        return None
    module = sys.modules[name]
    # setuptools puts its own distutils in the library's place.
    return None if "site-packages" in (getattr(module, "__file__", None) or "") else facts(module, source)


def facts_of_sample(source):
    import linecache

    module = sys.modules["sample"] = types.ModuleType("sample")
    module.__file__ = "sample.py"
    lines = (source if PYTHON_2 else source.decode()).splitlines(True)
    linecache.cache["sample.py"] = (len(source), None, lines, "sample.py")
    eval(compile(source, "sample.py", "exec", 0, True), vars(module))
    return facts(module, source)
