# --- [reworded] names that only dead code binds or uses
def f(a):
    if 0:
        b = c = 1
        g(lambda: a)
    return b, lambda: c
# --- [reworded] a free variable that only an annotation uses
def f(T):
    def g():
        x: T = 1
        y: int
        return lambda: y
# --- a global that a function declares and only reads
x = 1
def f():
    global x
    return x
# --- a global in a class, and at the top
global y
y = 1
class C:
    global z
    w = z
# --- [reworded] the walrus in comprehensions
[a := i for i in r]
def f():
    global b
    c = 0
    def g():
        nonlocal c
        return [(b := i, c := i, d := i) for i in r], d
    global_b = [b := i for i in r]
# --- [reworded 2.7, 3.6, 3.7, 3.8, 3.9, 3.10, 3.11, 3.12] an attribute that is spelled out mangled
class C:
    def f(self):
        self._C__x = self.__y = 1
# --- [reworded 3.6, 3.7, 3.8, 3.9, 3.10] a format that only its f keeps from being folded
a = f"%s and %r" % (b, c)
# --- [reworded] a cell for super that only dead code uses
class C:
    def f(self):
        if 0:
            super()
# --- [reworded] constants that 2.7 folds only in part
a = 1 << 31 - 1, (0.0, 1.0, 2.0 * 3), "\n" + 8 * " ", "-" * 70, ((1, 2), (3, 4)), 1 / 3
def f(b=(1, 2 * 3)):
    return lambda: 2 ** (4 + 4)
# --- [reworded] globals that only annotations and aliases load
import T
class C:
    x: T
    def f[U: T](self, a: T) -> U: pass
type A = T
def g(a: T): pass
# --- a comprehension's variable with the name of a type parameter (3.13+)
def f[T]():
    return [lambda: T for T in T.__name__]

# --- [reworded] a closure in dead code over the variable of a comprehension
def f():
    assert [a for x in h]
    return g
    x = lambda: x


def g():
    return i
    y = [lambda: i for i in y]

# --- [reworded] closures in the dead parts of a lambda and a generator (3.8+)
def f(b, c):
    return (g if True else b for j in a), lambda d: 1 if True else lambda: (c, d)

# --- [reworded] dead code that gives cells to a module and a class (3.12+)
class C:
    raise E
    type A = a


raise E
x = [lambda: i for i in y]

# --- [reworded] a generic alias in a handler that nothing reaches (3.12+)
def f(b):
    try:
        return
    except E:
        type A[T] = b

# --- [reworded] a class that hands on a variable in dead code, and has one of that name
def f(y):
    class C:
        y = a
        raise E
        x = lambda: y

# --- [reworded] an exec in dead code
def f():
    return g
    exec a in b

# --- [reworded] annotations of an item, and in a finally body (3.6+)
a[0]: T


class C:
    try:
        g()
    finally:
        u: T = a

# --- [reworded] a comprehension among the bases of a generic class (3.12+)
def f():
    class C[T](g([T for T in a]), g(T)):
        pass

# --- [reworded] a cell that shares its slot with a comprehension, where one of the two is dead
def f():
    x = lambda: x
    return x
    y = [a for x in b]


def g():
    return [a for x in b], lambda: x
    x = 1

# --- [reworded] an import in dead code changes a call
x.m()
raise E
import m.n as x

# --- [reworded] a generator with a dead yield keeps its folded constants
def f():
    x = ()
    return
    yield
    return
# --- [reworded] the variables of the dead part of a comprehension
g([a for j in y if False for i, j in x])
g([x for x in x] for j in y if False)
def f(y):
    return {i: k for j in y if 0 for i in j for k in i}

# --- [reworded] a variable that only a dead part of an alias uses
def f():
    type A = 1 or a
    a = x

# --- a conditional value as an annotation (3.6+)
class K:
    z: b if a else c = d

# --- [reworded] an annotation in a class that never ends (3.6+)
class K:
    if a:
        z: T = b
    raise E

# --- [reworded] a global in a comprehension of a class, under a function that hides it
def f():
    y = 1
    def g():
        global y
        class C:
            a = (x for i in b for x in y)
