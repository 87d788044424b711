# --- a call of a method in each arm of a conditional
def f(a, b):
    c = a.one() if b else a.other()
# --- a conditional in the last field of an f-string
def f(a):
    raise TypeError(f"{a} item{'s' if a else ''}")
# --- a conditional of constants in a tuple
def f(a):
    return ("x" if a else "y",)
# --- [reworded 2.7, 3.6, 3.7, 3.8, 3.9, 3.10] two returns in a with
def f(a, b):
    with a:
        if b:
            return a
        elif a:
            return b
    return c
# --- None in both arms of a lambda
f = lambda a: a.pop() and None if a else None
# --- a copy in which two loads are fused
def f(a, b):
    with a:
        c = b.read()
    return b == c
# --- a copied raise that begins a try
def f():
    try:
        one()
    except KeyError:
        two()
    try:
        raise ValueError
    except ValueError:
        pass
# --- a chain that ends in a test for None
def f(a, b):
    assert a is b is not None
# --- a conditional of constants at the start of a tuple
def f(a):
    return 1 if a else 0, 0
# --- a conditional as the last statement
def f(a):
    a.close() if a else None

# --- [reworded] the pop after an `and` is copied with the jump back
def f(a, b):
    for x in a:
        a and b
    while b:
        b or a
# --- a conditional as the last item of a display that is built piece by piece (3.6+)
def f():
    return [*a, g if y else h] + z
def g():
    return {"s": a, **(g if y else h)} == z
def h():
    return {a, *(g if y else h)} - z
