# --- a constant as the last operand of what is returned
def f(a):
    return a and a.b() or None
# --- [reworded 2.7, 3.6, 3.7, 3.8, 3.9, 3.10] a conditional value that ends in None
def f(a):
    return a.b if a else None
# --- [reworded] and inside or inside and
def f(x):
    return (x == 1 or (x == 2 and y)) and z
# --- [reworded] short circuits through a conditional value
x = a or (b if c else (d or e)) or g
y = (a and b if c else d) or e
# --- [reworded] a conditional value as a test
def f():
    if (a if b else c):
        pass
    else:
        d()
    if p:
        assert q if r else s
    e()
# --- a conditional callee at the end of a function
def f(self):
    (self.a if self.b else self.c)()
# --- a chain that ends in None
def f(a, b):
    if a is b is None:
        return 1
    if a is b is not None:
        return 2
    return a < b < c
# --- tests that cannot be negated
def f(a):
    if a in b:
        pass
    else:
        c()
    if a.x and a is not b and a in c:
        pass
    if a in b:
        assert a is c
    if x and not (a in b or a in c):
        d()
# --- [reworded] an assert over several lines
def f(n):
    assert g(n) and (n >= 0 or
                     n in h)
# --- not not
def f(a):
    return not not a
# --- [reworded] starred arguments (3.6+)
f(*(a, *b), **c)
f(a, *b, c=1, **d)
f(*(a, b), c=1)
f(**{"a": 1})
f(*a, **{"not a name": 1})
x = [*a, b, *(c, d)], {**a, "b": 1, **{"c": 2}}
# --- equal items in a folded set
x = {1, 2, 1}
# --- [reworded] assignments in parallel and in chains
def f(a, b, c):
    a, b = b, a
    a, b, c = c, a, b
    a.x, b[0] = b, c
    a = b.x = (c, d) = g()
    _, _, c = a
    a[1:2] += b
    return a, b
# --- [reworded 3.8] a comprehension among values in parallel
def f(a, b):
    a, b = [x for x in a], [y for y in b]
    return [z for x in a for z in [x]]
# --- imports
import a.b.c as d
import a.b
from . import e as g
from h import *
# --- annotations (3.6+)
x: int = 1
if a:
    y: str
class C:
    a: int
    b: Path = 2
    def f(self, c: Path) -> Path:
        return Path
    if c:
        d: int = 3
    e: str
def g():
    return Path
# --- [reworded 3.14, 3.15] an annotated attribute (3.6+)
class C:
    a.b: int = 1
# --- [reworded] type parameters (3.12+)
class C[T: int, *U, **P](B, k=1):
    def f[V: (int, str)](self, a: V = 1, *b: *U, c=2) -> T:
        return T
    def g[V](self, *, c=2): ...
type X[T] = list[T]
type Y = int if a else str
# --- [reworded] print, exec and tuple parameters (2.7)
def f(a, (b, c)=(1, 2)):
    print a, b,
    print >>a, b, c
    print >>a
    exec a in b
    return `a`, lambda (x, y): x
# --- a display that is unpacked into keywords (3.6+)
f(**{**a, "b": 1})
# --- [reworded] a slice with folded bounds
a = b[:16 - 3]
# --- [reworded 3.6, 3.7, 3.8, 3.9, 3.10, 3.11, 3.12, 3.13, 3.14, 3.15] a test of a constant that is left over
a = ".py" + (__debug__ and "c" or "o")
# --- [reworded 3.7, 3.8] a postponed annotation with folded dots (3.7+)
from __future__ import annotations
a: Callable[..., None]
# --- [reworded 3.8, 3.9, 3.10, 3.11, 3.12, 3.13, 3.14, 3.15] a line continuation between two fields (3.6+)
a = f"{b}\
{c}"
# --- [reworded 3.10, 3.11, 3.12, 3.13, 3.14, 3.15] a comprehension that never has an element
a = list(b for b in c if False)
# --- [reworded] a variable that only a comprehension and dead code bind (3.6+)
def f():
    if False:
        a = 0
    [a for a in b]
    return a
# --- two stores to one variable
def f(a, b):
    c, c = a, b
# --- [reworded 2.7, 3.6, 3.7, 3.8, 3.9, 3.10, 3.11, 3.15] brackets in a run of one operator, under a handler
def f(a, b, c):
    try:
        d = (a or b) or c
    except KeyError:
        pass
# --- [reworded 3.12, 3.13, 3.14, 3.15] an f-string with no field as a statement (3.6+)
one()
f"two"
# --- [reworded 3.14, 3.15] an annotated item in a module (3.6+)
a[0]: int = 5
# --- [reworded 3.6, 3.7, 3.8, 3.9, 3.10, 3.11, 3.12, 3.13, 3.14, 3.15] a format of a folded string
a = "+%s+" % ("-" * 10)
# --- unpacking in a generator expression (3.15+)
a = (*b for b in c)
d = (*b async for b in c if b)
# --- [reworded] targets over several lines
def f(a, b):
    (
        _,
        _,
        c, _, _,
    ) = a
    for d, (e,
            _,
            _) in a:
        (c,
         d) = a, b
# --- [reworded] a starred constant that a display begins with (3.6+)
a = (*(1, 2, 3), b), [*(1, 2, 3), *b], [1, 2, 3, *b]
# --- a comprehension among parallel values
def f(a, b):
    a, b = [c for c, d in a], b.e
# --- [reworded 2.7, 3.6, 3.7, 3.8, 3.9, 3.10, 3.11, 3.14, 3.15] a run of three in brackets
a = (b or c or d) or e
# --- [reworded] dead code after the last return
def f(a):
    return a is None
    one()
# --- [reworded] a line with more than 255 bytes of code
a = -1
b = [c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c, c]
# --- [reworded] a half-folded list that is searched
a = b in [0, 16, 16 | 32]
# --- [reworded 2.7, 3.6, 3.7, 3.8, 3.9, 3.10] not before a test of membership
if a in b or not c in b:
    one()
else:
    two()
# --- a list of constants that is unpacked
def f():
    a, b, c = [1, 2, 3]
    a, b = True, 1
# --- [reworded] keys that are folded
a = {128 // 4: "md5", 160 // 4: "sha1"}
# --- [reworded 2.7, 3.6, 3.7, 3.8, 3.9, 3.10, 3.11, 3.14, 3.15] brackets in the middle of a run of one operator
a = b and (c and d) and e
# --- [reworded 3.6, 3.7, 3.8, 3.9, 3.10] a format with an f and no field (3.6+)
a = f"%s and %s" % (b, c)

# --- [reworded] operands that become constants too late to be folded (3.8+)
x = [1 if 1 else a, 3, 4], (2 if 1 else a, 3), -(2 if 1 else a), 1 + (2 if 1 else a)
y = (c := h(k=()))

# --- [reworded] a constant that is loaded and dropped (3.10+)
if a:
    () or 2
else:
    () if b else 0

# --- [reworded] a comprehension on the line of its targets, or below it
def f():
    x = (
        [i for i in y]
    )
    a, x = {a_rather_long_name: another_rather_long_name, b: c}, [a_third_long_name for i in y]
    c, x, x = a, b, c

# --- [reworded] tests of which a constant leaves no outcome (3.7+)
assert a and (g or 300) and a
assert b or c and 0 and z, 2

# --- [reworded] what a comprehension or a loop takes from a conditional (3.10+)
for c in [] if "s" else g:
    x = (i for i in g if h or False), [i for i in a if (0 if x else a)]
assert a, [a for x in (b if c else a)]

# --- [reworded] an asynchronous comprehension between two `or`s (3.8+)
async def f():
    a = g or [a async for j in y] or a

# --- [reworded] tests with no effect, and with a constant that stays
if y:
    g()
elif a:
    pass
if not (False or z):
    g()

# --- [reworded] a constant in the first arm of a statement (3.10+)
def f():
    if h:
        "s" if a else h
        pass

# --- [reworded] an annotated item beside an annotated function (3.6+)
def f(b: T):
    pass


a[0]: T = a

# --- [reworded] brackets around the start of a run, under a handler
with a:
    x = ((h and a) or a) or g

# --- [reworded] a break to the return of a tuple
def f():
    for a in y:
        break
    else:
        return h
    return ()

# --- [reworded] a starred tuple in a set, and a double negation (3.6+)
x = {*(b,), a}, (not (not (g not in h))).p

# --- [reworded] a comprehension whose last test is false
def f():
    yield [a for j in y if h and ()]

# --- [reworded] three conditional operands of a test, after an `or`
if a is (c or x) and (x if a else a if g else not g):
    g()

# --- [reworded] more `not`s before a comparison than are folded
if a:
    g()
elif not not not c in x:
    g()
elif not not c is not None or a:
    g()
y = not not c in x
# --- [reworded] a line so long that it keeps the optimiser away, first in its block
def f():
    try:
        pass
    except E:
        return ()
    except:
        while (c and y if g(y) else c) and (x or x) and c and a and not h() and a and b and y or (h() if a or b else h(1, y, **a)) not in g(a.m()) not in y or (h() or x or b or c() if a is b and c is h() and {g(): y, x: h()} else h() and b):
            g()

# --- [reworded] a test that decides nothing, before a call (3.10+)
g(h() if a or 1 else b)
h(h() if a or 2 else b)

# --- [reworded] a test that decides nothing, before a run of operators (3.10+)
with (a or b) if c or 2 else d as e:
    g()

# --- [reworded] an empty `if` before a conditional value
if c:
    pass
x = a or b

# --- [reworded] a constant that is tested in the middle of a run
x = a or (False and b or c)
y = a or (b if False else 1.5) or "s"
z = a and (not "") and b

# --- [reworded] brackets at the start of a run, under a handler
with a:
    h((a and b) and c or d)
    h(((a or b) or c) and d)

# --- [reworded] a constant that is the whole test
if "s" if 1 else a:
    g()
if 1.5 or 1:
    g()

# --- [reworded] a key that becomes a constant late
x = {1 if 1 else y: a, "t": b}

# --- [reworded] a truth value that is compared with None (3.13+)
if (not not y) is not None:
    g()

# --- [reworded] a conditional test of a conditional argument
def f():
    return g(c if (y if b else z) else t)

# --- [reworded] an empty string that is left of an expression
"" and b

# --- [reworded] a tuple that is repeated
x = (-1, ((0, 0),) * 5)

# --- [reworded] a store that is overwritten, after a comprehension or a named value
def f():
    a, y, y = [i for i in c if t], t, t
    y, b, b = y, (b := t), a

# --- [reworded] an empty tuple that is unpacked
f(*(), **a)
f(**a)

# --- [reworded] constants that are assigned in parallel, and not folded
a, x = False if 1 else b, -1
True if 1 else c

# --- [reworded] a variable that is stored twice (3.8+)
def f():
    a = (a := b) if a else h
    c = c = (c := -1)

# --- [reworded] a negated identity among other operands
while c and not (g is not a or a):
    g()

# --- [reworded] brackets deep in a run, under a handler
with a:
    h(((a and b) and c or d) and e)

# --- [reworded] a constant at the end of a conditional test (3.10+)
a = x if (a if b else c or 2) else y

# --- [reworded] a doubled not before an empty arm
if a:
    g()
elif not not b: pass
else:
    g()

# --- [reworded] bounds and annotations that are folded late (3.6+)
a = b[c, ::(True or True)], b["s":None], b[True:not False]
def f(a: 1.5 or b, c=True):
    pass

# --- [reworded] a constant in the first arm of a conditional test
while (t or 1.5) if a else b:
    g()

# --- [reworded] tests of constants with their bodies on the same line
def f():
    if 12 != 12.0: g()
    if 1 < 2: h()

# --- [reworded] a raise of AssertionError on the line of its test
def f():
    if a != b: raise AssertionError(c)

# --- [reworded] a comparison that is converted to a bool
x = not not (b != c)

# --- [reworded] a list that a comprehension loops over
x = [a for j in ([] if 1 else b)], [a for j in [b, c]], (a for j in [1, 2])

# --- [reworded] a comprehension in a conditional value that is dropped
a if b else [a for x in a]
