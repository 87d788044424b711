"""Template strings, deferred annotations and type defaults. Python 3.14 and later."""
if __name__:
    width: int = 5


def render[T = str](name: T) -> list[T]:
    template = t"Hello {name!r:>{width}} and {width}"
    try:
        return [template.strings, template.values, all(part for part in template.strings)]
    except KeyError, ValueError:
        return []


print(render("you"), render.__annotations__, render.__type_params__[0].__default__)
