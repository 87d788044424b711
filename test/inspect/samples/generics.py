type Alias[T] = list[T]
SIZE = 4


def first[T: int, *Ts, **P](a: T, b=SIZE, *rest: *Ts, c=2) -> T:
    pass


class Box[T]:
    """A box."""

    def get[U](self, default=None):
        pass
