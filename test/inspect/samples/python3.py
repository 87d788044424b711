import abc
import typing
from abc import ABC, abstractmethod


def annotated(a: "text", b: None = 1, *c: 5, d: (1, 2), e=2, **f: "more") -> "result":
    pass


def typed(a: int, b: typing.List[str] = None, *, c: typing.Dict[str, int] = {}) -> typing.Tuple[int, ...]:
    pass


async def waits(a=1, *, b):
    """Waits."""
    await a


async def streams(a=2):
    yield a


class Shape(ABC):
    @abstractmethod
    def area(self):
        """The area."""

    def __init_subclass__(cls, flag=False):
        pass


class Square(Shape, flag=True):
    def __new__(cls, side=1):
        pass

    def area(self):
        pass


class Unfinished(Shape):
    pass


class Direct(metaclass=abc.ABCMeta):
    @classmethod
    @abc.abstractmethod
    def make(cls):
        pass
