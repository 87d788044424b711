import os
from string import digits, lower

limits = {"low": 1, "high": 2.5, "odd": -3}


def classify(items, limit, *rest):
    kept = []
    for item in items:
        if item < 0 or item == limit:
            continue
        if item:
            if limit:
                kept.append(item)
        elif 0 < item < limit and not rest:
            break
        else:
            del kept[0]
    else:
        kept = rest and kept or items
    return kept, os.sep


class Counter(os.error):
    def count(self, text):
        total = 0
        while total < len(text):
            try:
                total = total + digits.index(text[total])
            except (ValueError, IndexError):
                return lower(text)
        try:
            self.total = total
        finally:
            self.key = lambda x: x[1:]
        return total
