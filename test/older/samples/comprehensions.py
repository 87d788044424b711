def pairs(rows, *args, **options):
    assert rows, "no rows"
    rows[0] += 1
    cells = [cell for row in rows if row for cell in [x * 2 for x in row]]
    return dict(cells, *args, **options)
