"""What only Python 2.7 has."""
import sys


def swap((first, second), scale=1L):
    return second * scale, `first`, first <> second, first / second, 0777


def slices(items):
    items[:] = items[:] + items[1:] + items[:1] + items[1:2]
    items[4:] = items[:1] = items[1:2] = [0, 5]
    del items[5:], items[:1], items[1:2]
    items[0] /= 2
    copy = items[:]
    del copy[:]
    return items, copy


def run(text):
    scope = {}
    exec text in scope
    try:
        raise ValueError, scope["x"]
    except ValueError, error:
        return error.args


class Classic:
    name = ur"\d"


print swap((7, 2)), slices([1, 2, 3]),
print
print >> sys.stdout, run("x = 1"), Classic.name
