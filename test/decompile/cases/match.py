# --- [reworded 3.11, 3.12, 3.13, 3.14, 3.15] alternatives that bind their names in another order
def f(x):
    match x:
        case [y, [a, b, 1] | [b, 2, a], z] | C(z, a, b, y):
            return a, b, y, z
# --- [reworded 3.11, 3.12, 3.13, 3.14, 3.15] alternatives whose short body the compiler copies
def f(x):
    match x:
        case 0:
            return 1
        case 1 | 2 | 3:
            return 1
# --- [reworded] a guard that cannot pass
def f(x):
    match x:
        case 0 if False:
            g()
        case 1:
            h()
# --- guards with short circuits, chains, comprehensions and a walrus
def f(x):
    match x:
        case a if a and (b or c):
            g(1)
        case [a] if 0 < a < 9:
            g(2)
        case _ if [y for y in x]:
            g(3)
        case {**rest} if (w := rest) is None:
            g(4)
        case _ if d:
            g(5)
        case _:
            g(6)
# --- guards alone
def f():
    match True:
        case _ if a < b < c:
            g(1)
        case _ if b or (w := c):
            g(2)
        case _:
            g(3)
# --- [reworded 3.10, 3.14, 3.15] in a loop and a try
def f(xs):
    for x in xs:
        try:
            match x:
                case None:
                    continue
                case str():
                    break
                case []:
                    pass
                case _:
                    return
        finally:
            g()
# --- [reworded] in a module and a class
match x:
    case (a, b):
        class C:
            match a:
                case D.E(__p) as __q:
                    y = __q
# --- [reworded 3.8, 3.9, 3.10] copies that are no patterns
def f():
    a = b = g()
    if (c := g()) is None or (d := g()) == 1:
        return (e := c) if a else b
    for a in b:
        if a:
            break
        else:
            return
# --- [reworded] patterns over several lines
def f(a):
    match a:
        case {
            "text": b,
            "format": _,
        }:
            return b
        case Point(
            x=b,
            y=[c, _, d],
            z=_,
        ):
            return b, c, d

# --- [reworded] guards that end in a constant (3.10+)
match a:
    case 1 if a or 1:
        g()
    case 2 if b and 0:
        g()
    case x:
        h()

# --- [reworded] a true guard before a dead case (3.10+)
match c:
    case 2:
        g()
    case x if "s":
        h()
    case 3:
        g()

# --- [reworded] a case that cannot fail, with a guard that cannot either (3.10+)
match a:
    case _ if g or 1:
        h()
    case 1:
        g()
match a:
    case x if g or 1:
        h()
    case 1:
        g()

# --- [reworded] an asynchronous comprehension as a guard (3.10+)
async def f():
    match h:
        case 1 if [a async for j in a]:
            g()
        case y:
            h()

# --- a test for None right after a raise under a handler (3.10+)
match a:
    case 1:
        with y:
            raise E
    case None:
        g()

# --- [reworded] a lone case for a comprehension (3.10+)
def f():
    match [a for j in b]:
        case x:
            g()
    match [a for j in b]:
        case _:
            g()

# --- [reworded] a false guard before a capture (3.10+)
match a:
    case 1 if None:
        g()
    case y:
        g()

# --- [reworded] a bare guard after a chain or a comprehension
match a < b <= c:
    case _ if d:
        g()
    case x:
        g()
match [a for a in t]:
    case _ if d:
        g()
    case 1:
        g()

# --- [reworded] a first case of which only the copy is left
match a:
    case _ if "":
        g()
    case b:
        g()
match b:
    case _ if 1:
        g()
    case x:
        g()

# --- [reworded] a guard that never holds, after a pattern that always does
match a:
    case b if c and False:
        g()
    case y:
        h()

# --- [reworded] an if at the end of a case with a guard
async def f():
    match t:
        case 2 if c:
            if y:
                raise
    try:
        g()
    except E:
        g()

# --- [reworded] two returns at the end of an asynchronous generator
async def f():
    yield b
    match c:
        case None:
            if c:
                return

# --- [reworded] a guard whose last test decides nothing
match a:
    case b if b and (c or 1.5):
        g()
    case x:
        h()

# --- [reworded] a dead first case before a value
match y:
    case _ if "":
        g()
    case M.X:
        h()

# --- [reworded] copies of a last case that only binds
match a:
    case 1 | "s" if a:
        g()
    case y:
        pass

# --- [reworded] a chain as a guard, before a last case that only binds
match a:
    case x if h < x < 0:
        g()
    case y:
        raise a

# --- [reworded] an annotation after the only case that goes on
match a:
    case 2:
        raise
    case y:
        g()
b: a
