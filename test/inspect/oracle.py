"""What this version's `inspect` does with calls, lists of parameters, docstrings and classes."""
import inspect
import json


def outcome(work):
    try:
        return work()
    except (TypeError, ValueError) as error:
        return "%s: %s" % (type(error).__name__, error)


def ordered(value):
    if isinstance(value, dict):
        return [[key, ordered(each)] for key, each in value.items()]
    return value


def bound(method, args, keywords):
    found = method(*args, **keywords)
    before = [ordered(found.arguments), found.args, ordered(found.kwargs)]
    found.apply_defaults()
    return before + [ordered(found.arguments), found.args, ordered(found.kwargs)]


def calls(cases):
    results = []
    for source, args, pairs in json.loads(cases):
        function = eval(source)
        keywords = dict((str(name), value) for name, value in pairs)
        result = {"getcallargs": outcome(lambda: inspect.getcallargs(function, *args, **keywords))}
        if hasattr(inspect, "signature"):
            signature = inspect.signature(function)
            result["text"] = str(signature)
            result["spec"] = inspect.getfullargspec(function)
            result["bind"] = outcome(lambda: bound(signature.bind, args, keywords))
            result["bindPartial"] = outcome(lambda: bound(signature.bind_partial, args, keywords))
        results.append(result)
    return results


def signatures(cases):
    def parameter(name, kind, default):
        return inspect.Parameter(name, getattr(inspect.Parameter, kind), default=default or inspect.Parameter.empty)

    return [outcome(lambda: str(inspect.Signature([parameter(*each) for each in case]))) for case in json.loads(cases)]


def cleandocs(docs):
    return [inspect.cleandoc(str(doc)) for doc in json.loads(docs)]


def orders(names):
    """Of classes that come with Python."""
    namespace = {"abc": __import__("abc")}
    if "typing.Generic" in json.loads(names):
        namespace["typing"] = __import__("typing")
    return [[each.__name__ for each in inspect.getmro(eval(name, namespace))] for name in json.loads(names)]


def class_tree(source, unique):
    namespace = {"__name__": object.__module__}
    eval(compile(source, "classes.py", "exec"), namespace)

    def named(tree):
        return [named(each) if isinstance(each, list) else each[0].__name__ for each in tree]

    return named(inspect.getclasstree([each for each in namespace.values() if inspect.isclass(each)], unique))


class Swallow(object):
    def __enter__(self):
        return "entered"

    def __exit__(self, *_):
        return True


def defaults_seen(source, runs):
    """Every default that each function of a program is given, over runs whose `coin()` falls differently."""
    import random

    seen = {}
    code = compile(source, "program.py", "exec")

    def note(function):
        seen.setdefault(function.__name__, set()).add(repr(function.__defaults__[0]))
        return function

    for run in range(runs):
        chance = random.Random(run)

        def risk():
            if chance.random() < 0.3:
                raise ValueError

        space = dict(note=note, risk=risk, Swallow=Swallow, coin=lambda: chance.random() < 0.5, __name__="program")
        try:
            eval(code, space)
        except (ValueError, NameError, TypeError):
            pass
    return dict((name, sorted(values)) for name, values in seen.items())
