"""Each form that pytest takes apart, in each place where its `if` can melt into others."""

import pytest

LIMIT = 3
assert LIMIT > 0, "at the top"


class TestShapes:
    assert LIMIT

    def test_parts(self, a, b):
        assert a
        assert not a
        assert a.b.c(1, *b, key=-2, **a) == [1, b]
        assert a is None
        assert a[0] + 2 * 3 != ~b, f"got {a}"
        assert not a in b
        assert not not a
        assert all(n > 0 for n in a)
        assert False

    def test_logic(self, a, b, c):
        assert a and b
        assert a or b() or c
        assert a and (b and c)
        assert (a or b) and not (b == 1 or c.d)
        assert len(a or b) == (b and c)
        assert 1 < a <= b() < 4
        assert not 1 < a < 2
        assert a < b < c or c < b < a or a


def test_branches(a, b):
    if a:
        assert b
    if a and b():
        assert LIMIT, a
    if a:
        assert b == 1
    elif b:
        assert a
    else:
        assert a.c
    return a


def test_loops(a, b):
    for item in a:
        assert item
    for item in a:
        if item:
            continue
        assert item.b == b
    while True:
        assert a
        a = b()
        if a == b:
            break
    while a:
        assert b(a)


def test_blocks(a, b):
    with pytest.raises(TypeError):
        assert a(b)
    try:
        assert a
    except AssertionError as error:
        assert "a" in str(error)
    finally:
        assert b


async def test_waiting(a):
    assert await a() == 1
