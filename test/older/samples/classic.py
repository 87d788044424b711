def report(name, (low, high)):
    print name, `low`,
    first, second = high
    exec name in first
    if not second:
        raise ValueError, "no second"
    print

def find(items):
    "The first that is true."
    for item in items:
        if item:
            return item

    print "none"
    return 0
