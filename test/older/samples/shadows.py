def outer(name):
    def inner(name):
        return lambda: name
    return inner
