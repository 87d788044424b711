def sample_patterns():
    found = []
    for subject in ([1, 2, 3], {"k": 1, "z": 2}, 3 + 4j, "text", None):
        match subject:
            case [1, *rest] if rest:
                found.append(rest)
            case {"k": value, **others}:
                found.append((value, others))
            case complex(real=3.0, imag=imag) | str(imag):
                found.append(imag)
            case _:
                found.append(0)
    return found
