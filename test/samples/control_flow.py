"""Branches, loops, exceptions and context managers. Valid on every version."""
log = []


class Guard(object):
    def __init__(self, name, swallows=False):
        self.name, self.swallows = name, swallows

    def __enter__(self):
        log.append("enter " + self.name)
        return self

    def __exit__(self, kind, error, traceback):
        log.append("exit " + self.name)
        return self.swallows


def classify(number):
    if number is None:
        return "nothing"
    elif number < 0 or number > 100 and number % 2:
        kind = "odd one"
    elif not number:
        kind = "zero"
    else:
        kind = "plain"
    assert kind, "no kind"
    return kind


def search(rows, wanted):
    for row in rows:
        for cell in row:
            if cell is None:
                continue
            if cell == wanted:
                break
        else:
            continue
        return row
    return None


def steps_to_one(number):
    steps = 0
    while number != 1:
        number = 3 * number + 1 if number % 2 else number // 2
        steps += 1
        if steps > 50:
            break
    else:
        return steps
    while True:
        steps -= 7
        if steps < 0:
            return steps


def divide(a, b):
    try:
        result = a // b
    except ZeroDivisionError as error:
        result = type(error).__name__
    except (TypeError, ValueError):
        raise
    except:
        result = None
    else:
        log.append("divided")
    finally:
        log.append("done")
    return result


def leave_early(items):
    for item in items:
        try:
            if item == 1:
                continue
            if item == 3:
                break
            if item == 9:
                return "nine"
        finally:
            log.append(item)
    try:
        raise KeyError(items)
    finally:
        return "overridden"


def guarded(fails):
    with Guard("outer", True) as outer, Guard("inner"):
        if fails:
            raise ValueError(outer.name)
        return "returned"
    return "swallowed"


print([classify(number) for number in (None, -1, 0, 5, 101)])
print(search([[None, 1], [2, 3]], 3))
print([steps_to_one(6), steps_to_one(27)])
print([divide(7, 2), divide(1, 0)])
print([leave_early([1, 2, 3]), leave_early([9])])
print([guarded(False), guarded(True)])
print(log)
