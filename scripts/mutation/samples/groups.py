def sample_groups():
    seen = []
    try:
        try:
            raise ExceptionGroup("both", [KeyError(1), TypeError(2), OSError(3)])
        except* KeyError as group:
            seen.append(group)
        except* TypeError:
            raise ValueError(4)
    except Exception as error:
        seen.append(error)
    return seen
