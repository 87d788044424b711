"""Syntax of Python 3.6 and later."""
limit: int = 3


class Meta(type):
    def __new__(cls, name, bases, namespace, **options):
        return super().__new__(cls, name, bases, {**namespace, **options})

    def __init__(cls, *args, **options):
        super().__init__(*args)


class Vector(metaclass=Meta, unit="m"):
    size: float = 2.0

    def __matmul__(self, other):
        return self.size * other.size


def signature(a: int, b=2, *rest: str, c, d: "text" = 4, **more) -> tuple:
    return a, b, rest, c, d, sorted(more)


def counter():
    count = spare = 0

    def step():
        nonlocal count, spare
        count += 1
        del spare
        return count

    return step


def unpack(items):
    first, *middle, last = items
    return [*middle, first], (*middle, last), sorted({*items, 0}), signature(*items, *middle, **{"c": 1}, **{"e": 2})


def show(größe, width):
    return f"{größe} {größe!r:>{width}} {größe!s}{größe!a} {width:03d} {{}}"


def delegate(items):
    result = yield from items
    yield result, ...


def chained():
    try:
        try:
            {}["key"]
        except KeyError as error:
            raise ValueError("wrapped") from error
    except ValueError as error:
        return type(error.__cause__).__name__


vector = Vector()
vector @= Vector()
print(vector, Vector() @ Vector(), Vector.unit, counter()(), chained(), sep=", ")
print(unpack([1, 2, 3, 4]), show("x", 5), list(delegate([1])))
