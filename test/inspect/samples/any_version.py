#!/usr/bin/env python
#
# Definitions that every version has.
"""A sample.

	Its second paragraph is indented by a tab.
"""
import abc
import functools
import os.path as paths
from collections import OrderedDict as Ordered

LIMIT = 10
NAMES = ("a", "b")
GROWING = []
GROWING.append(1)
CHANGED = 1
EITHER = 1
if paths.sep:
    EITHER = 2


def change():
    global CHANGED
    CHANGED = 2


change()


# A comment above.
#
# Its second paragraph.
def literals(a, b=-1, c=1.5, d="it's", e=b"\xff", f=(1, (None, True)), g=[], h={"k": [1]}, i=2 ** 70, j=1j, k={3}):
    """First line.

        Indented.
    Last."""


def named(a=LIMIT, b=LIMIT * 2 + 1, c=NAMES, d=GROWING, e=CHANGED, f=EITHER, g=int, h=ValueError, i=len, *rest, **more):
    return a


LIMIT = 11


def later(a=LIMIT, b=paths.join("a", "b"), c=lambda x=3: x, d=1 if paths else 2, e=[n for n in NAMES]):
    yield a


def wrap(function):
    @functools.wraps(function)
    def wrapper(*args):
        return function(*args)

    return wrapper


def outer(step=2):
    base = 5

    def inner(value, times=base, by=step, size=LIMIT):
        return value * times + step

    return inner


made = outer()
alias = literals
anonymous = lambda x, y=(1, 2): x
gone = 1
del gone

for index in range(2):

    def looped(a=LIMIT):
        pass

    LIMIT = 12

try:
    from no_such_module import fallback
except ImportError:

    def fallback(a=1):
        pass


class Base(object):
    """The base."""

    SIZE = 3
    __hidden = 4

    def __init__(self, size=SIZE, __private=__hidden):
        """Makes one."""

    def area(self):
        """The area."""

    def __secret(self, a=1):
        pass

    @staticmethod
    def static(a, b=1):
        pass

    @classmethod
    def build(cls, a=2):
        yield a

    @property
    def size(self):
        """The size."""

    @size.setter
    def size(self, value):
        pass

    class Nested(KeyError):
        def method(self, a=LIMIT):
            pass


class Left(Base):
    # Inherits its docstring.
    def area(self):
        pass


class Right(Base):
    def area(self):
        """Another area."""

    def __eq__(self, other):
        return True


class Diamond(Left, Right):
    def area(self):
        pass


class Problem(Base.Nested, IOError):
    pass


class Classic:
    pass


class OnClassic(Classic):
    pass


class External(Ordered, Base):
    pass


class Abstract(object):
    __metaclass__ = abc.ABCMeta

    @abc.abstractmethod
    def run(self):
        pass
