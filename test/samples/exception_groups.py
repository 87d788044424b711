"""except* and starred subscripts. Python 3.11 and later."""


def sort_out(*errors):
    seen = []
    try:
        raise ExceptionGroup("several", errors)
    except* KeyError as group:
        seen.append(len(group.exceptions))
    except* (TypeError, ValueError):
        seen.append("others")
    finally:
        seen.append({(1, 2): "found"}[*range(1, 3)])
    return seen


print(sort_out(KeyError(), ValueError(), KeyError()))
