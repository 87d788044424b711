# --- [reworded 3.8, 3.9, 3.10, 3.11, 3.12, 3.13, 3.14, 3.15] a break that ends a finally
def drain(queue):
    while queue:
        try:
            queue.pop()
        finally:
            queue.notify()
            break
    queue.close()
# --- [reworded 3.6, 3.7, 3.8, 3.9, 3.10] a value that a finally drops
def probe():
    try:
        connect()
    except OSError:
        return retry()
    finally:
        return
# --- [reworded 3.6, 3.7, 3.8, 3.9, 3.10] a value that leaves two blocks for a finally that drops it
def probe():
    try:
        return connect()
    except:
        log()
    finally:
        return
# --- a return under a finally that raises
def refuse(lock):
    try:
        with lock:
            return
        log()
    finally:
        raise Refused
# --- [reworded] a jump in the dead code of a finally
def refuse():
    try:
        log()
    finally:
        raise Refused
        return
# --- [reworded 3.8, 3.9, 3.10, 3.11, 3.12, 3.13, 3.14, 3.15] a loop that runs once and is left through a finally
def attempt(ready):
    while ready:
        try:
            if skip():
                break
            work()
        finally:
            log()
        commit()
        return
    roll_back()
# --- [reworded 3.9, 3.10, 3.11] a continue that ends a with
def poll(lock):
    while True:
        with lock:
            continue
# --- except* inside a finally
def close():
    try:
        flush()
    finally:
        try:
            disconnect()
        except* OSError:
            log()
        return
# --- an except* that raises, and an else
def run(error):
    try:
        work()
    except* OSError:
        raise error
    else:
        commit()
# --- what follows an except* that raises
def run(error):
    try:
        return work()
    except* OSError:
        raise error
    log()
# --- two except* clauses that end a loop
def serve(running):
    while running:
        try:
            work()
        except* OSError:
            log()
        except* ValueError as errors:
            report(errors)
# --- a pass that ends an except*
def run(strict):
    try:
        work()
    except* OSError:
        if strict:
            raise Failed
        else:
            pass
# --- [reworded 3.10, 3.14, 3.15] a conditional guard before a short body
def pick(value, a, b, c):
    match value:
        case 1 if b if a else c:
            return
        case 1:
            log()
# --- [reworded 3.10] a match with one case
def expect(value):
    with lock():
        match value:
            case 1:
                assert value
# --- [reworded 2.7, 3.6, 3.7, 3.8, 3.9, 3.10] a pass that keeps the handler of an assert
def expect(items):
    with lock():
        for item in items:
            assert item
            pass
# --- [reworded] a finally that does nothing
def run():
    try:
        work()
    finally:
        pass
    log()
# --- [reworded 3.7, 3.8, 3.9, 3.10, 3.11, 3.12, 3.13, 3.14, 3.15] a test that lost its constant
def run(a, b, c):
    if a or (b if c or True else a):
        work()
    else:
        log()
    return [item for item in a if item or True]
# --- a comprehension in the test of a while
def wait(jobs):
    while (None if [job for job in jobs if job] else jobs) is None:
        sleep()
# --- [reworded] a comprehension in a target
def store(table, keys, a, b):
    table[[key for key in keys] :], last.value = a, b

# --- [reworded] a jump that the first operand is threaded past
for x in y:
    if a or not b:
        continue
while a:
    if b or 4:
        continue

# --- [reworded] a break in a try, before the return of a constant
def f():
    for b in a:
        try:
            g()
            break
        except F:
            return c
    return 2

# --- [reworded] a return after an empty finally that nothing passes
def f():
    try:
        g()
    finally:
        if a:
            while b:
                g()
            else:
                try:
                    return "s"
                finally:
                    pass
        return
