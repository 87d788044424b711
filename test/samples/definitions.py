"""Headers of classes and functions, from the plainest to those with a jump in them."""
import functools
import os.path
from collections import OrderedDict

try:
    from json import JSONDecoder
except ImportError:
    JSONDecoder = object

LIMIT = 10
TABLE = {"a": 1, "b": [2.5, -LIMIT]}


def constants(a, b=None, c="it's", d=(1, b"2")):
    """It has nothing to evaluate.

    So its neighbours tell all.
    """


def named(a=LIMIT, b=LIMIT * 2 + 1, c=TABLE, d=os.path.sep, e=ValueError, f=constants, *rest, **more):
    pass


def computed(a=len("abc"), b=lambda x=3: x, c={}, d=1 if LIMIT else 2):
    @functools.wraps(computed)
    def inner(value=1):
        yield value, a

    return inner


class Bare:
    SIZE = 3

    def __init__(self, size=SIZE, limit=LIMIT):
        self.size = size

    @property
    def area(self):
        return self.size**2

    @area.setter
    def area(self, value):
        self.size = value**0.5

    @staticmethod
    def make(size=4):
        return Bare(size)

    class Error(KeyError):
        pass


class Several(Bare.Error, IOError):
    pass


class Chosen(OrderedDict if LIMIT else dict):
    pass


class Table(OrderedDict):
    def __lt__(self, other):
        return len(self) < len(other)


def keep(definition):
    return definition


@keep
@keep
class Decorated(JSONDecoder):
    @keep
    @classmethod
    def twice(cls, a=1, b=2):
        pass
