"""Things to inspect. Valid on every version."""
import functools
import sys

scale = 10


def outer(offset):
    def inner(value, step=2, *rest, **named):
        """Adds.

        Twice."""
        return abs(value) * scale + offset + step

    return inner


def wrapping(function):
    @functools.wraps(function)
    def wrapper(*args):
        return function(*args)

    return wrapper


class Base(object):
    def name(self):
        return "base"

    @property
    def trap(self):
        raise AssertionError


class Child(Base):
    pass


def counter(start):
    total = start
    while True:
        yield total


def deep():
    return sys._getframe()


def caller():
    marker = "here"
    return deep()
