"""What each pass must do, and must not. It is valid on every version."""
LIMIT = 3
QUIET = False
TWICE = 1
TWICE = 2


def small(i):
    return i < 10


def clamp(i, top):
    return top if i > top else abs(i)


def impure(i):
    return note(i)


def rebound(i):
    return i


if not note:
    def len(i):
        return 0


def rebinds():
    global rebound
    rebound = str


def folds():
    return -7 // LIMIT, -7 % LIMIT, (LIMIT << 70) + 1, 0.1 * LIMIT, "ab" * LIMIT, "abcd"[LIMIT:], 0.0 * -LIMIT


def raises():
    try:
        return LIMIT // 0
    except ZeroDivisionError:
        return len("ab" * LIMIT ** 12)


def quiet(x):
    if QUIET and impure(x):
        impure("unreached")
    return x


def bound_twice():
    return TWICE


def member(x):
    return x in [LIMIT, 4], x in {LIMIT, 5}, x not in [x, 6]


def negated(x):
    if (not x) or (not LIMIT):
        return 1
    return 2


def forwards(x):
    y = impure(x)
    return y


def stores(x):
    unused = 5
    x = x
    computed = x + 1
    return x


def keeps_alive():
    guard = impure(1)
    guard = None


def inspects(x):
    seen = 5
    return sorted(locals())


def read_by_handler(x):
    try:
        y = 1
        1 // x
        y = 2
    except ZeroDivisionError:
        return y


def maybe_unbound(x):
    if x:
        y = 1
    try:
        y = y
    except NameError:
        return "unbound"


def selects(xs):
    return [i for i in xs if small(i)], clamp(impure(-4), 2), clamp(clamp(9, 5), 7)


def not_inlined(x):
    return impure(x), rebound(x), small(i=x), len("ab")


def documented():
    """Same text."""
    return """Same text."""


def undocumented():
    return "Not a docstring."


def never_yields():
    if QUIET:
        yield 1


class Documented(object):
    """Of a class."""
    LIMIT = 8
    shadowed = LIMIT


def restarts():
    # Folding the defaults leaves two ranges of one line in co_lnotab, and a tracer hears of both.
    return impure(lambda a=1,
                  b=2: 0)() if not QUIET else 0


rebinds()
note((folds(), raises(), quiet(1), bound_twice(), member(3), member(5), negated(0), negated(1), restarts()))
note((forwards(1), stores(1), keeps_alive(), inspects(1), read_by_handler(0), maybe_unbound(0), maybe_unbound(1)))
note((selects([9, 10]), not_inlined(1), documented(), undocumented(), list(never_yields()), Documented.shadowed))
note([i for i in (-1, 20) if clamp(i, 0)])
note((__doc__ and "doc", documented.__doc__, undocumented.__doc__, Documented.__doc__))
