# --- docstrings
"""A module.

With a second paragraph.
"""


class C(object):
    """A class.

        Indented.
    And not.
    """

    def method(self):
        r"""Matches \d."""
# --- private names
class _Shape(object):
    __count = 0

    def __grow(self, __by=1):
        self.__size += __by
        return other._Other__size, f(_Shape__key=1)
# --- global, declared where it is needed
total = 0


def add(number):
    global total
    total += number


def outer():
    shadow = 1

    def inner():
        global shadow
        return shadow

    return shadow, inner
# --- nonlocal
def counter():
    count = 0

    def step():
        nonlocal count
        count += 1

    return step
# --- returns (not 2.7)
def find(items):
    if not items:
        return None
    return items[0]


def visit(items):
    if not items:
        return
    items.pop()
# --- a generator that yields nothing
def nothing():
    return
    yield
# --- paragraphs
def f(a):
    b = g(a)
    c = g(b)

    for d in c:
        g(d)

    return c
# --- formats
a = "%s and %5r, 100%%" % (b, c)
# --- f-strings
a = f"{b!r:>{width}} and {c['key']}"
# --- several names in one statement
def f(a, b):
    with a as c, b:
        del c.x, c.y
        del c.z
# --- elif and else after a return
def sign(x):
    if x < 0:
        return -1
    elif x == 0:
        return 0
    else:
        return 1
# --- early returns, and an else that only columns show (3.11+)
def f(x):
    if x == 1:
        return g()
    if x == 2:
        raise E
    else:
        y = g()
        h(y)
    return y
# --- nested tests (3.11+)
def f(a, b):
    if a:
        if b:
            g()
    if a and b:
        h()
# --- a rule of dashes (3.7+)
line = "-" * 72
# --- pass at the end of a function
def f():
    try:
        one()
    except KeyError:
        pass
# --- except and finally in one statement
def f():
    try:
        one()
    except KeyError:
        two()
    finally:
        three()
# --- a while that begins with a while
def f():
    while a:
        while b:
            one()
        two()
# --- a break to a return (3.6+)
def f():
    while True:
        if a:
            if b:
                raise KeyError
            break
        one()
    return c

# --- folded constants returned from a clause
def f(a):
    try:
        return a()
    except KeyError:
        return None, None
    except OSError:
        return -1

# --- [reworded] a gap after a loop, in the else of a try that returns
def f(lines):
    try:
        one()
    except E:
        return None
    else:
        for line in lines:
            two(line)

        return lines
