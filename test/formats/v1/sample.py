# The source of the .pyc files here. The .pyasm and .json files hold the same code in version 1 of the formats.
# People keep such files, so these must open for ever: never regenerate them.
class Shape(object):
    def area(self, scale, *rest, **options):
        "Scaled."
        total = 0
        try:
            for side in self.sides:
                total += side * scale if side is not None else -0.0
        except (TypeError, KeyError):
            return lambda: (total, scale), lambda: 1.0
        return total in {1, 2} or len(rest) < 2 ** 70


VALUES = (1, 1.0, True, 2j, 1e999, b"\xff", u"\ud800\xe9", None)
