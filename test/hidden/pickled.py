"""Pickles functions and classes with cloudpickle, dill and joblib.

usage: python pickled.py FOLDER
It writes NAME.TOOL.PROTOCOL.pkl, and expected.json with an expression for each file and what that gives.
In an expression, `it` is the object that was pickled.
"""
import io
import json
import os
import pickle
import sys

import cloudpickle
import dill

COMMON = '''
import collections, functools, math, os.path, re
import json as js
from operator import mul
RATE = 3
TABLE = {"a": [1, 2.5, None], "b": (b"\\xff", u"\\xe9", 10 ** 30, 2j), "c": {4}, "d": frozenset([5])}
PATTERN = re.compile("a+")

def helper(n):
    return n + RATE

def score(xs, bias=1):
    "Adds up."
    return sum(helper(x) for x in xs) + bias

def modules(x):
    return math.floor(x) == 2, os.path.basename("a/b"), js.dumps([mul(2, 3)]), PATTERN.findall("baa")

def data(key):
    return TABLE[key]

def even(n):
    return n == 0 or odd(n - 1)

def odd(n):
    return n != 0 and even(n - 1)

def make_adder(n, history):
    def add(x):
        history.append(x)
        return x + n + len(history)
    return add

def make_factorial():
    def factorial(n):
        return n * factorial(n - 1) if n else 1
    return factorial

def logged(function):
    @functools.wraps(function)
    def wrapper(*args, **kwargs):
        return "<%s>" % function(*args, **kwargs)
    return wrapper

@logged
def decorated(x):
    return x * RATE

def dispatch(key):
    return HANDLERS[key].__name__

HANDLERS = {"self": dispatch, "helper": helper}

def counted(x=[1], y={"k": helper}):
    for item in x:
        yield y["k"](item) + counted.extra
counted.extra = 100

class Shape(object):
    "A shape."
    sides = 0

    def __init__(self, size):
        self.__size = size

    @property
    def size(self):
        return self.__size

    @size.setter
    def size(self, value):
        self.__size = value * RATE

    @classmethod
    def unit(cls):
        return cls(1)

    @staticmethod
    def kind():
        return "shape"

    def __twice(self):
        return 2 * self.__size

    def area(self):
        return self.__twice() + self.sides

class Square(Shape):
    sides = 4

    def area(self):
        return super(Square, self).area() + 1

class Slotted(object):
    __slots__ = ("x",)

    def __init__(self, x):
        self.x = x

    def __getstate__(self):
        return [self.x]

    def __setstate__(self, state):
        self.x = state[0] + 1

def make_class(scale):
    class Scaled(object):
        def __init__(self):
            self.__base = 2

        def value(self):
            return self.__base * scale
    return Scaled

Point = collections.namedtuple("Point", "x y")

def point():
    return tuple(Point(1, 2)._replace(y=3))

loop = [helper]
loop.append(loop)
'''

PYTHON3 = '''
import dataclasses, enum, typing

def annotated(a: int, b: "text" = "x", *c, d: typing.List[int] = None, **e) -> str:
    return a, b, c, d, e

def make_counter():
    count = 0
    def step():
        nonlocal count
        count += 1
        return count
    return step

async def waiting(x):
    return x

class Child(Shape):
    def area(self):
        return super().area() + 10

class Color(enum.Enum):
    RED = 1
    GREEN = 2

    def describe(self):
        return self.name.lower()

@dataclasses.dataclass
class Item:
    name: str
    price: float = 1.5

    def total(self, count):
        return self.price * count
'''

CASES = {
    "score": ("score", "it([1, 2]), it.__doc__"),
    "modules": ("modules", "it(2.5)"),
    "data": ("data", "[it(key) for key in 'abcd']"),
    "mutual": ("even", "it(10), it(7)"),
    "closure": ("make_adder(3, [0])", "it(1), it(1)"),
    "recursive": ("make_factorial()", "it(5)"),
    "lambda": ("lambda x, y=2: x * y + RATE", "it(4)"),
    "decorated": ("decorated", "it(2)"),
    "dispatch": ("dispatch", "it('self'), it('helper')"),
    "attributes": ("counted", "list(it())"),
    "partial": ("functools.partial(score, bias=5)", "it([1])"),
    "several": ("{'f': helper, 'g': [score, lambda: 1, lambda: 2]}", "it['f'](1), it['g'][0]([]), it['g'][1](), it['g'][2]()"),
    "class": ("Square", "it(2).area(), it.unit().size, it.kind(), it.__mro__[1].__doc__"),
    "instance": ("Square(5)", "it.area(), setattr(it, 'size', 2), it.size"),
    "method": ("Square(5).area", "it()"),
    "slots": ("Slotted(1)", "it.x"),
    "local-class": ("make_class(7)", "it().value()"),
    "namedtuple": ("point", "it()"),
    "cycle": ("loop", "it[1][1][0](1)"),
}
PYTHON3_CASES = {
    "annotated": ("annotated", "it(1, d=2, z=3), sorted(map(str, it.__annotations__.items()))"),
    "nonlocal": ("make_counter()", "it(), it()"),
    "async": ("waiting", "__import__('inspect').iscoroutinefunction(it)"),
    "super": ("Child", "it(1).area()"),
    "enum": ("Color", "it(2).describe(), [each.value for each in it]"),
    "dataclass": ("Item('tea')", "it.total(2), it == type(it)('tea'), __import__('dataclasses').astuple(it)"),
}


def tools():
    protocols = sorted({0, 2, pickle.HIGHEST_PROTOCOL})
    for protocol in protocols:
        yield "cloudpickle.%d" % protocol, lambda value: cloudpickle.dumps(value, protocol), pickle.loads
        yield "dill.%d" % protocol, lambda value: dill.dumps(value, protocol, recurse=True), pickle.loads
    if sys.version_info[0] == 2:
        return
    import joblib

    def dump(value):
        file = io.BytesIO()
        joblib.dump(joblib.wrap_non_picklable_objects(value, keep_wrapper=False), file, compress=3)
        return file.getvalue()

    yield "joblib.zlib", dump, lambda data: joblib.load(io.BytesIO(data))


def main(folder):
    module = sys.modules["__main__"].__dict__
    cases = dict(CASES, **(PYTHON3_CASES if sys.version_info >= (3, 7) else {}))
    eval(compile(COMMON + (PYTHON3 if sys.version_info >= (3, 7) else ""), "sample.py", "exec"), module)
    expected = {}
    for tool, dumps, loads in tools():
        for name, (made, probe) in cases.items():
            try:
                pickled = dumps(eval(made, module))
                # The judge is what the tool's own loader makes of it.
                result = repr(eval(probe, {"it": loads(pickled)}))
            except Exception:
                continue
            # An old dill only names some classes, so that the pickle loads nowhere else.
            if name == "method" and tool.startswith("dill") and b"_create_type" not in pickled:
                continue
            with open(os.path.join(folder, "%s.%s.pkl" % (name, tool)), "wb") as file:
                file.write(pickled)
            expected["%s.%s" % (name, tool)] = [probe, result]
    with open(os.path.join(folder, "expected.json"), "w") as file:
        json.dump(expected, file)


main(sys.argv[1])
