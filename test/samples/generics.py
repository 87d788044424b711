"""Type parameters and inlined comprehensions. Python 3.12 and later."""
type Pair[T] = tuple[T, T]


def first[T: int, U: (str, bytes), *Ts, **P](items: list[T], default: U = "") -> T | U:
    return items[0] if items else default


class Stack[T](list):
    Item = int
    type Items = list[Item]
    sizes = [size * 2 for size in range(3)]

    def top[V](self, default: V | Item) -> T | V:
        return super().__getitem__(-1) if self else default


def maybe_bound(flag):
    if flag:
        value = [lambda: step for step in range(2)]
    return len(value)


print(Pair.__value__, first([1]), Stack([1, 2]).top(0), Stack.sizes, Stack.Items.__value__, maybe_bound(True))
print(f"{"nested " + f"{1 + 1}"}")
