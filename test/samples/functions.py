"""Functions, closures, classes, generators and comprehensions. Valid on every version."""
calls = 0


def counted(function):
    def wrapper(*args, **kwargs):
        global calls
        calls += 1
        return function(*args, **kwargs)

    return wrapper


@counted
def describe(name, greeting="hello", *rest, **options):
    """Has every kind of parameter that all versions share."""
    return name, greeting, rest, sorted(options.items())


def adder(step):
    return lambda value, times=1: value + step * times


def running_total(items):
    total = 0
    for item in items:
        total += item
        reset = yield total
        if reset is not None:
            total = reset


def comprehensions(items, scale):
    squares = [item * item for item in items if item % 2]
    pairs = [(a, b) for a in items for b in items if a < b if b is not None]
    table = {item: [scale * step for step in range(item)] for item in items}
    return squares, pairs, sorted(table.items()), sorted({item % 2 for item in items}), sum(x * scale for x in items)


def forget():
    global spare
    spare = 1
    del spare


class Shape(object):
    """A base class."""

    sides = 0

    def __init__(self, size):
        self.__size = size

    @property
    def size(self):
        return self.__size

    @classmethod
    def unit(cls):
        return cls(1)


def polygon(count):
    class Polygon(Shape):
        sides = count

        def __init__(self, size):
            super(Polygon, self).__init__(size * count)

    return Polygon


print(describe("a"))
print(describe("a", greeting="hi", loud=True))
print(describe(*"abc", **{"x": 1}))
print(describe("a", *[1, 2]))
print([adder(2)(1), adder(2)(1, times=3), calls, forget()])
print(list(running_total([1, 2, 3])))
print(comprehensions([1, 2, 3], 10))
print([polygon(3).unit().size, polygon(4).sides])
