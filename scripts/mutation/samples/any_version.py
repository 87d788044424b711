class Guard(object):
    def __init__(self, swallow=False):
        self.swallow = swallow

    def __enter__(self):
        return 7

    def __exit__(self, kind, value, traceback):
        return self.swallow


def combine(a, b=2, *rest, **options):
    return [a, b, rest, sorted(options)]


def sample_arithmetic():
    a, b = 3, 4.5
    c = a * b - (a // 2) if a < b <= 9 else -a
    return c, not c, a in (1, 3), a is None or b and "text"[1:a]


def sample_loops():
    total = 0
    for index, word in enumerate(["a", "bb", "ccc"]):
        if index == 1:
            continue
        while total < 5:
            total += len(word)
            if total == 4:
                break
        else:
            return total
    return -total


def sample_calls():
    pair, options = (1, 2), {"z": 1}
    return combine(1, b=3), combine(*pair, **options), "a b".split(" "), combine(0, 1, 2, y=4, **options)


def sample_containers():
    squares = [n * n for n in range(4) if n]
    table = {n: str(n) for n in squares}
    first, (second, third) = squares[0], squares[1:]
    table[first] = {"x": second, "y": third}
    del table[4]
    return table, {n % 2 for n in squares}, sum(n for n in squares)


def sample_closures():
    base, step = 10, 2

    def add(n, scale=1):
        return lambda: base + step * n * scale

    return add(1)(), add(2, scale=3)(), sorted(locals())


def sample_classes():
    offset = 5

    class Child(Guard):
        size = offset

        def __init__(self):
            super(Child, self).__init__(offset)

    return Child().swallow, Child.size


def sample_exceptions():
    seen = []
    for divisor in (1, 0, None):
        try:
            seen.append(6 // divisor)
        except ZeroDivisionError as error:
            seen.append(error.args)
            continue
        except (TypeError, KeyError):
            return seen
        else:
            seen.append("fine")
        finally:
            seen.append("done")
    return None


def sample_unwinding():
    for n in range(3):
        try:
            try:
                if n == 0:
                    continue
                if n == 1:
                    raise ValueError(n)
                break
            finally:
                n += 1
        except ValueError as error:
            last = error
    try:
        return last
    finally:
        del last


def sample_with():
    for n in range(3):
        with Guard(True) as value, Guard():
            if n == 1:
                raise KeyError(value)
            if n == 2:
                return value
    return None


def sample_generators():
    def count(limit):
        n = 0
        while n < limit:
            try:
                n += (yield n) or 1
            except KeyError:
                yield "caught"

    running, dropped = count(9), count(2)
    results = [next(running), running.send(3), running.throw(KeyError()), next(dropped)]
    dropped.close()
    return results + list(running)
