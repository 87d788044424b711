"""Lazy imports and unpacking in comprehensions. Python 3.15 and later."""
lazy import json
lazy from math import floor

try:
    import stat
except ImportError:
    stat = None

rows = [[1, 2], [3]]
print(json.dumps([*row for row in rows]), floor(2.5), {**{len(row): row} for row in rows})
