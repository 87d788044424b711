# --- [reworded 3.9, 3.10, 3.11, 3.12, 3.13, 3.14, 3.15] every way out of a try with a finally
def f(y):
    for x in y:
        try:
            if a:
                return b()
            if c:
                break
            if d:
                continue
            if e:
                return 1
        except E as error:
            if g:
                return h()
            if i:
                continue
        except:
            k()
        else:
            m()
        finally:
            if n:
                return z
# --- [reworded 3.10, 3.11, 3.12, 3.13, 3.14, 3.15] break and continue in a finally body (3.8+)
def f(y):
    for x in y:
        try:
            return x
        finally:
            if a:
                break
            if b:
                continue
# --- a finally that drops the value to return
def f():
    try:
        return g()
    finally:
        return 1
# --- a try in a finally body
def f():
    try:
        out = one()
    finally:
        try:
            two()
        except E:
            pass
    return out
# --- two returns through one finally
def f(a):
    try:
        if a:
            return one(a)
        return two(a)
    finally:
        three()
# --- yield in a finally body
def f():
    try:
        yield 1
    finally:
        yield 2
    yield 3
# --- [reworded] a conditional value returned from a try
def f(a):
    try:
        return (g(a),
                [h()] if a else [])
    except E:
        pass
# --- a clause with a name that always raises, in a clause
def f(s):
    try:
        return s()
    except E:
        try:
            return t()
        except E as error:
            raise F(error)
# --- constants returned from a with
def f(a):
    with a:
        if not b:
            return False
        c()
        if d:
            return False
    return True
# --- except* at the end of a function (3.11+)
def f():
    try:
        try:
            one()
        except* E:
            pass
    except F:
        pass
    two()
# --- except* with several clauses (3.11+)
def f():
    try:
        one()
    except* E as group:
        for error in group.exceptions:
            log(error)
    except* (F, G):
        raise
    except* H as group:
        pass
    else:
        two()
    finally:
        three()
# --- [reworded] any target for an exception (2.7)
try:
    one()
except E, (a, b.c):
    two()
# --- except* at the end of a function (3.11+)
def f():
    try:
        one()
    except* KeyError:
        two()
    except* OSError:
        three()
# --- [reworded 2.7, 3.6, 3.7, 3.8, 3.9, 3.11, 3.12, 3.13, 3.14, 3.15] else: pass, in an arm of an if
if a:
    try:
        one()
    except KeyError:
        two()
    else:
        pass
elif b:
    three()
# --- [reworded 2.7, 3.6, 3.7, 3.8, 3.9] else: pass, which only some jumps are threaded past
def f():
    if a:
        if b:
            if c:
                one()
        elif d:
            two()
        else:
            pass
    elif e:
        three()
    four()

# --- [reworded] tests that keep and lose their handlers at the end of a loop
def f():
    with a:
        for x in y:
            if x:
                b: T
            else:
                g()
        while a:
            if b:
                continue
            elif c:
                g()

# --- [reworded] a test that ends a case loses its handler, and its guard does not (3.10+)
async def f():
    match a:
        case x if a:
            assert h or c, a
    g()
    match b := h:
        case 1:
            match a:
                case 1:
                    g()
    g()

# --- [reworded] a returned constant has the columns of the finally body
def f():
    try:
        g()
        return 1
    finally:
        h(g())

# --- [reworded] a continue that keeps a test from being copied, or ends a copy of a finally body (3.8+)
def f():
    while a:
        while b: continue
        try:
            g()
            continue
        finally:
            pass
            assert g
    if [x for x in a]:
        yield a

# --- [reworded] the copy of a return of a negative number (3.11+)
def f():
    try:
        g()
    except:
        try:
            g()
        except* E:
            h()
    return -1

# --- [reworded] a store before a return in a finally body, which is no lone case
def f():
    try:
        g()
    finally:
        x = [i for i in g if a]
        return 1

# --- [reworded] a case that ends the body of an except* (3.11+)
def f():
    try:
        try:
            match h:
                case a:
                    assert a
            return
        except* E:
            g()
    finally:
        pass
        g()

# --- [reworded] what follows a case that cannot fail (3.10+)
with g:
    match h:
        case z:
            a
    while a:
        pass

# --- [reworded] a test at the end of a copy of a finally body, before a break
with g:
    while a:
        try:
            break
        finally:
            assert a
    g()

# --- [reworded] a function that ends in a return in two finally bodies
def f():
    try:
        x = None
    finally:
        try:
            g()
        finally:
            return 1
    return

# --- [reworded 2.7, 3.6, 3.7, 3.8, 3.9, 3.10] a return in a clause, before a finally that ends the function
def f():
    try:
        g()
    except E:
        return
    finally:
        h()
        g()

# --- a try that follows a finally on one path
if a:
    try:
        g()
    finally:
        h()
try:
    g()
except E:
    h()

# --- [reworded] a return from a try in a clause, with a test in the finally
def f():
    try:
        g()
    except E:
        try:
            g()
        except F:
            return 1.5
        finally:
            if a:
                return "s"

# --- [reworded] a return from a loop in a loop, through a finally
def f():
    try:
        for a in b:
            while c:
                if d:
                    return
                g()
    finally:
        g()

# --- [reworded] constants that are returned through one finally
def f():
    try:
        if a:
            g()
        elif b:
            return 0
        else:
            return False
    finally:
        try:
            g()
        except E:
            pass
        c = d

# --- a comprehension as the class of an except* clause
try:
    g()
except* E:
    g()
except* [x for x in a if x]:
    g()

# --- [reworded] a continue before dead code, in a clause with a name
while True:
    try:
        h()
    except E as e:
        continue
        g()
    g()

# --- [reworded] a tuple that a finally drops
def f():
    try:
        return ()
    finally:
        try:
            return 0
        except E:
            g()

# --- [reworded] an asynchronous loop in a finally (3.6+)
async def f():
    try:
        g()
    except E:
        for b in x:
            try:
                g()
            finally:
                return
    finally:
        async for a in y:
            g()

# --- [reworded] a bare clause that returns on its own line, in a finally
def f():
    try: x //= a
    finally:
        try: h
        except: return
        finally:
            a = b

# --- [reworded] a constant that a finally works out before it returns
def f():
    try:
        g()
    finally:
        return 1 if "s" else a
# --- [reworded] a finally that begins with a test, and drops the value that was being returned
def f(a):
    try:
        return g()
    finally:
        if a:
            return True
        return ()
