def report(name, (low, high)):
    print name, `low`,
    first, second = high
    exec name in first
    if not second:
        raise ValueError, "no second"
    print
