# --- [reworded 3.8, 3.9] nested loops that begin at one instruction
def f(a):
    while True:
        while a():
            if b:
                break
            if c:
                d()
        yield e
# --- [reworded 2.7, 3.6, 3.7, 3.8, 3.9, 3.10] a test of two parts, copied to the bottom, with continue
def f(a, b):
    while a and b != 1:
        try:
            x = get()
        except E:
            return
        if x is None:
            continue
        a = None
    return b
# --- a loop that never comes round again (not 3.8)
def f(a):
    while True:
        try:
            if not a:
                break
            one()
        finally:
            two()
        three()
        break
    four()
# --- [reworded 3.8, 3.9, 3.10, 3.11, 3.12, 3.13, 3.14, 3.15] a break from nested ifs in a loop that runs once
def f(a):
    while a:
        if p:
            if q:
                break
            x()
        y()
        break
    z()
    z()
# --- [reworded 3.8, 3.9, 3.10, 3.11, 3.12, 3.13, 3.14, 3.15] an endless loop whose try has an else
def f(path):
    while True:
        try:
            st = stat(path)
        except E:
            path = up(path)
        else:
            if st:
                raise F
            break
    return path
# --- [reworded 3.8] an endless loop that ends in assert
def f(a):
    while True:
        assert a
# --- [reworded 3.6, 3.7, 3.8, 3.9, 3.10, 3.11] a loop with no body
def f():
    while 1:
        pass
# --- [reworded 3.9] continue after a try, which other jumps are threaded past
def f(items):
    for item in items:
        if item:
            try:
                run(item)
            except E as error:
                raise F(error)
            continue
        other(item)
# --- [reworded 2.7] continue after a try in a clause
def f(items):
    for item in items:
        try:
            one()
        except E:
            try:
                two()
            except F:
                pass
            continue
        three()
# --- [reworded 2.7, 3.8, 3.9, 3.10, 3.11, 3.12, 3.13, 3.14, 3.15] continue in a try body and in a clause
def f(items):
    for item in items:
        try:
            one()
            continue
        except E:
            pass
        try:
            two()
            break
        except E:
            continue
# --- continue under or
def f(items):
    for item in items:
        if not a(item) or not b(item):
            continue
        use(item)
# --- [reworded] continue on one line, under a handler
def f(items):
    for item in items:
        if not item: continue
        if item == 1: break
        yield item
# --- [reworded 2.7] pass in a clause with a name, at the end of a loop
def f(items):
    for item in items:
        try:
            item()
        except E as error:
            if error:
                pass
            elif other:
                raise
# --- continue as the last statement of a with
def f(items):
    for item in items:
        with item:
            try:
                one()
            except E:
                two()
            else:
                continue
# --- [reworded 3.10] break from the last loop of a clause
def f(items):
    try:
        one()
    except E as error:
        for item in items:
            if item:
                break
        else:
            raise
# --- break at the end of a finally body
def f():
    try:
        yield
    finally:
        while a:
            if not b():
                break
# --- asynchronous loops (3.6+)
async def f(a):
    async for x, y in a:
        if x:
            continue
        if y:
            break
        async with x as z:
            return z
    else:
        await a
    return [i async for i in a if i], {await i for i in a}, (i async for i in a)
# --- [reworded 2.7, 3.6, 3.7, 3.8, 3.9] else: pass at the end of a loop in a generator
def f(a):
    for b in a:
        if b:
            yield b
        else:
            pass
# --- [reworded 3.10] an endless loop around a try
def f(a):
    while True:
        try:
            if a:
                one()
        except KeyError:
            break
# --- an endless loop with nothing but a break, under a handler
def f(a):
    try:
        while True:
            if a():
                break
    finally:
        one()
# --- pass at the end of a with and of a clause
for a in b:
    with a:
        pass
for a in b:
    try:
        one()
    except KeyError as error:
        pass
# --- [reworded 3.9] continue as the else of a try
for a in b:
    try:
        one()
    except KeyError:
        pass
    else:
        continue
    two()
# --- [reworded 3.10] break through a finally, at the end of a function
def f(a):
    while a:
        try:
            one()
        except KeyError:
            break
        finally:
            if a:
                two()
    yield
def g(a):
    yield
    while a:
        try:
            one()
        except KeyError:
            break
        finally:
            if a:
                two()
# --- [reworded] a negated test over several lines, at the end of a loop in a generator
def f(a):
    for b in a:
        if not (
            b
            and not one(
                b
            )
        ):
            yield b
# --- [reworded 2.7, 3.6, 3.7, 3.8, 3.9, 3.10] pass after an if, at the end of a loop in a generator
def f(a):
    for b in a:
        if (yield):
            break
        pass
# --- [reworded 3.9, 3.10] continue in a clause before a finally
while a:
    try:
        one()
    except KeyError:
        continue
    finally:
        two()
# --- [reworded 3.9, 3.10] a retry that breaks in its else
def f():
    while a:
        try:
            one()
        except KeyError:
            continue
        else:
            break
def g():
    for a in b:
        try:
            one()
        except KeyError:
            two()
        else:
            break
    three()
# --- [reworded 3.6, 3.7, 3.8, 3.9, 3.10] a return on both sides of a test that begins with a branch
def f():
    for a in b:
        if all(c for c in a):
            return True
        return
def g():
    for a in b:
        if one(a if b else c) if d else two():
            return 1
        return 2
# --- [reworded] a pass before a return, which is no break
def f(a):
    while True:
        if a():
            pass
        else:
            continue
        return
