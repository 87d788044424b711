def sample_generics():
    type Pair[T] = tuple[T, T]

    def first[T: int, *Ts, **P](items: T, default=0, *, key=None) -> T:
        return items

    class Box[T: (int, str)]:
        pass

    return repr(Pair.__value__), first(1), repr(first.__type_params__), repr(Box[int])
