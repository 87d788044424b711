"""Structural pattern matching. Python 3.10 and later."""


class Point:
    __match_args__ = ("x", "y")
    ORIGIN = "origin"

    def __init__(self, x, y):
        self.x, self.y = x, y


def describe(subject):
    match subject:
        case None | True:
            return "singleton"
        case 0 | -1.5 | Point.ORIGIN as value:
            return f"value {value}"
        case [first, *rest] if rest:
            return f"sequence {first} {rest}"
        case (only,):
            return f"one {only}"
        case {"kind": str(kind), **others}:
            return f"mapping {kind} {others}"
        case Point(0, y=y) | Point(y, 0):
            return f"axis {y}"
        case _:
            return "other"


for subject in None, "origin", [1, 2], [3], {"kind": "k", "n": 1}, Point(0, 4), Point(5, 0), 7:
    print(describe(subject))
