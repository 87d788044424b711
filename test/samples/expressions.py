"""Operators, displays, subscripts and assignments. Valid on every version."""
import os.path
from math import floor as round_down, pi
from stat import *


def arithmetic(a, b):
    return a + b, a - b, a * b, a // b, a % b, a ** b, a / 2.0, -a, +a, ~a, a << b, a >> b, a & b, a | b, a ^ b


def in_place(a, b):
    a += b; a -= 1; a *= b; a //= 2; a %= 50; a **= 2
    a <<= b; a >>= 1; a &= 0xFFF; a |= 3; a ^= b; a /= 2.0
    return a


def comparisons(a, b, items):
    return [a < b, a <= b, a == b, a != b, a > b, a >= b, a is b, a is not None, a in items, b not in items,
            0 < a < b <= 10, not a, a and b or items, a if a > b else b]


def containers(a, b):
    items = [a, b, 1, 2, 3]
    table = {"a": a, "b": b}
    mixed = {a: b, b: [1, 2, 3], (a, b): sorted({a, b})}
    items[0], items[1] = items[1], items[0]
    items[2] += 5
    items[3:] = [7, 8, 9]
    items[1:2] += [0]
    del items[-1], items[:1], table["a"]
    first, (second, third) = last = a, (b, a)
    first, second, third = third, first, second
    return items[:], items[1:], items[:2], items[a:b], items[::2], table, len(mixed), last, first, second, third


class Box(object):
    pass


def attributes(value):
    box = Box()
    box.size = box.weight = value
    box.size *= 2
    del box.weight, value
    return box.size, hasattr(box, "weight"), "%s of %r" % (box.size, "box"), "a-b".split("-")


print(arithmetic(7, 2))
print(in_place(7, 2))
print(comparisons(1, 2, [1]))
print(containers(1, 3))
print(attributes(4))
print([int(round_down(pi)), os.path.basename("a/b"), S_ISDIR(0)])
del Box
