"""Runs code against objects that record every operation and raise at seeded points. For Python 2.7 and 3."""
import binascii
import marshal
import random
import signal
import sys
import types
import warnings

try:
    import builtins
except ImportError:
    import __builtin__ as builtins

MOST_EVENTS = 150
OPERATORS = "add sub mul div truediv floordiv mod pow lshift rshift and or xor matmul".split()
GIVE_OBJECTS = (
    OPERATORS
    + [prefix + operator for operator in OPERATORS for prefix in "ri"]
    + "neg pos invert lt le eq ne gt ge call getitem getslice enter".split()
)


class Stop(BaseException):
    pass


class E(Exception):
    pass


class F(Exception):
    pass


def describe(value, depth=0):
    if isinstance(value, Recorder):
        return value.__dict__["_name"]
    if depth > 4:
        return "..."
    inner = lambda items: ", ".join(describe(item, depth + 1) for item in items)
    if isinstance(value, BaseException):
        parts = [getattr(value, name, None) for name in ("__context__", "__cause__", "exceptions")]
        return "%s(%s)" % (type(value).__name__, inner(parts + list(value.args if isinstance(value, (E, F)) else ())))
    if isinstance(value, (tuple, list)):
        return "%s(%s)" % (type(value).__name__, inner(value))
    if isinstance(value, dict):
        return "{%s}" % ", ".join(sorted(inner(item) for item in value.items()))
    if isinstance(value, (set, frozenset)):
        return "{%s}" % ", ".join(sorted(describe(item, depth + 1) for item in value))
    if isinstance(value, slice):
        return "slice(%s)" % inner([value.start, value.stop, value.step])
    if isinstance(value, types.FunctionType):
        return "def %s(%s)" % (value.__name__, describe(value.__defaults__, depth + 1))
    if isinstance(value, type):
        names = sorted(name for name in vars(value) if name not in ("__static_attributes__", "__annotations__"))
        return "class %s %s" % (value.__name__, names if value.__module__ == "recorded" else "")
    text = repr(value)
    return type(value).__name__ if "0x" in text else text


class Run(object):
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.failure_rate = [0, 0.02, 0.1][seed % 3]
        self.events = []

    def note(self, *parts):
        if len(self.events) >= MOST_EVENTS:
            raise Stop()
        # In Python 2 an exception outlasts its handler, and a `finally` does not set it.
        handled = sys.exc_info()[1] if sys.version_info[0] > 2 else None
        self.events.append(describe(parts + (handled,), -1))
        if self.random.random() < self.failure_rate:
            kinds = [E(len(self.events)), F(len(self.events))]
            if hasattr(builtins, "ExceptionGroup"):
                kinds.append(ExceptionGroup("", kinds[:]))
            raise kinds[int(self.random.random() * len(kinds))]

    def truth(self):
        return self.random.random() < 0.5

    def fresh(self):
        return Recorder(self, "r%d" % len(self.events))


class Awaitable(object):
    def __init__(self, result):
        self.result = result

    def __await__(self):
        return Suspension(self.result)


class Suspension(object):
    def __init__(self, result):
        self.result, self.has_waited = result, False

    def __iter__(self):
        return self

    def __next__(self):
        if self.has_waited:
            raise StopIteration(self.result())
        self.has_waited = True


class Recorder(object):
    def __init__(self, run, name):
        self.__dict__.update(_run=run, _name=name, _left=int(run.random.random() * 3) + 1)

    def __getattr__(self, name):
        if name.startswith("__"):
            raise AttributeError(name)
        self._run.note(self, "." + name)
        return self._run.fresh()

    def __hash__(self):
        return int(self._name[1:] or 0) if self._name[1:].isdigit() else 0

    def __next__(self):
        self._run.note(self, "next")
        self.__dict__["_left"] -= 1
        if self._left < 0:
            raise StopIteration()
        return self._run.fresh()

    next = __next__

    def __anext__(self):
        def item():
            self.__dict__["_left"] -= 1
            if self._left < 0:
                raise StopAsyncIteration()
            return self._run.fresh()

        self._run.note(self, "anext")
        return Awaitable(item)

    def keys(self):
        self._run.note(self, "keys")
        return [self._name]

    def write(self, text):
        self._run.note(self, "write", text)


def recorded(name, result):
    def method(self, *args, **keywords):
        self._run.note(self, name, args, keywords)
        return result(self._run)

    setattr(Recorder, "__%s__" % name, method)


for special in GIVE_OBJECTS + ["iter", "aiter"]:
    recorded(special, Run.fresh)
for special in ["bool", "nonzero", "contains", "exit"]:
    recorded(special, Run.truth)
for special in ["setattr", "delattr", "setitem", "delitem", "setslice", "delslice"]:
    recorded(special, lambda run: None)
for special in ["repr", "str", "format"]:
    recorded(special, lambda run: "text")
recorded("aenter", lambda run: Awaitable(run.fresh))
recorded("aexit", lambda run: Awaitable(run.truth))
recorded("await", lambda run: Suspension(run.fresh))


def drive(run, result):
    """Takes a generator or a coroutine to its end."""
    if type(result).__name__ == "async_generator":
        while True:
            run.note("produced", drive(run, result.asend(None)))
    if not hasattr(type(result), "send"):
        return result
    try:
        while True:
            run.events.append(describe(result.send(None)))
            if len(run.events) > MOST_EVENTS:
                raise Stop()
    except StopIteration as end:
        return end.args


def record(code, seed):
    """What the module does, and then its function `f`. It is None if that takes too long to say."""
    run = Run(seed)
    real_import = builtins.__import__

    def load(name, importer=None, _locals=None, members=None, level=0):
        if importer is not None and importer is not scope:
            return real_import(name, importer, _locals, members, level)
        if name in ("sys", "builtins", "__builtin__", "__future__", "string.templatelib"):
            return real_import(name)
        run.note("import", name, members)
        return run.fresh()

    def interrupt(*_):
        run.is_endless = True
        raise Stop()

    given = dict((name, Recorder(run, name)) for name in "a b c g h T U".split())
    given.update(E=E, F=F, K=type("K", (object,), {}), __name__="recorded")
    scope = dict(given)
    builtins.__import__ = load
    stdout, sys.stdout = sys.stdout, Recorder(run, "stdout")
    signal.signal(signal.SIGVTALRM, interrupt)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.05, 0.00037)
        try:
            eval(code, scope)
            outcome = sorted((name, describe(value)) for name, value in scope.items() if not name.startswith("__"))
            if "f" in scope:
                outcome = outcome, describe(drive(run, scope["f"](*[given[name] for name in "abc"])))
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    except BaseException as error:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        outcome = describe(error)
    sys.stdout, builtins.__import__ = stdout, real_import
    return None if hasattr(run, "is_endless") else run.events + [str(outcome)]


def compare(marshalled, source, runs):
    """The first seed on which the code and the source differ, with both records from there on; and the events seen."""
    warnings.simplefilter("ignore")
    sys.unraisablehook = lambda _: None
    codes = marshal.loads(binascii.unhexlify(marshalled)), compile(source, "<source>", "exec", dont_inherit=True)
    events = 0
    for seed in range(runs):
        expected = record(codes[0], seed)
        if expected is None:
            break
        actual = record(codes[1], seed) or ["endless"]
        events += len(expected)
        if expected != actual:
            at = next(at for at, pair in enumerate(zip(expected + [0], actual + [1])) if pair[0] != pair[1])
            return {"seed": seed, "expected": expected[max(0, at - 2) : at + 2], "actual": actual[max(0, at - 2) : at + 2]}, events
    return None, events
