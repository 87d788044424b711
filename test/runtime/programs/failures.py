"""Each test_ function fails in its own way. Valid on every version."""
import sys


class Unprintable(object):
    def __repr__(self):
        raise KeyError("no repr")


class Mute(Exception):
    def __str__(self):
        raise TypeError


def divide(a, b):
    return a // b


def relay(first, *rest, **named):
    pair = [1,
            2]
    return divide(first,
                  0)


def hidden():
    __tracebackhide__ = True
    raise KeyError(1)


def same(n):
    return same(n)


def passing(function):
    return function


@passing
def decorated(text):
    """A docstring."""
    # A comment.
    if text:
        return 1 + int(text)


def test_nested_calls():
    long_text = "ab" * 500
    relay(3, 4, many=list(range(100)))


def test_hidden_frame():
    hidden()


def test_same_recursion():
    same(1)


def test_decorated():
    decorated("x")


def test_message_of_two_lines():
    raise ValueError("one\ntwo")


def test_awkward_locals():
    broken = Unprintable()
    cycle = []
    cycle.append(cycle)
    huge = dict.fromkeys(range(100000))
    assert not cycle, "not empty"


def test_no_source():
    eval("1 // 0", {})


def test_syntax_error():
    compile("x = (", "made-up", "exec")


def test_while_handling():
    try:
        divide(1, 0)
    except ZeroDivisionError:
        [][0]


def test_broken_str():
    raise Mute()


class Holder(object):
    def method(self):
        for item in [None]:
            item.missing


def test_method():
    Holder().method()


if __name__ == "__main__":
    globals()[sys.argv[1]]()
