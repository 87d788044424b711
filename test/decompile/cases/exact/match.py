# --- every kind of pattern
def describe(shape):
    match shape:
        case None | True:
            kind = 0
        case -1 | 1 + 2j | "text" | Color.RED:
            kind = 1
        case [first, *_, last] if first != last:
            kind = 2
        case [_, [] as empty, *rest]:
            kind = 3
        case {"x": 0, Key.Y: y, **others}:
            kind = 4
        case geometry.Point(0, y=int() | float() as y):
            kind = 5
        case _:
            kind = 6
    return kind
# --- a default after cases that all return
def name(number):
    match number:
        case 1:
            return "one"
        case 2 | 3:
            return "some"
        case _:
            raise ValueError(number)
