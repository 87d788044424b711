def scaled(rows, factor, offset):
    for row in rows:
        yield sum(x * factor + offset for x in row if x)
