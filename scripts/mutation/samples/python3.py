class Pause:
    def __await__(self):
        return (yield "paused")

    async def __aenter__(self):
        return await self

    async def __aexit__(self, *details):
        return True


def drive(coroutine, error=None):
    try:
        coroutine.send(None)
        if error:
            coroutine.throw(error)
        for _ in range(20):
            coroutine.send(1)
    except (StopIteration, KeyError) as stop:
        return stop.args


def sample_signatures():
    def typed(a: int, *rest, key: str = "k", **options) -> str:
        return f"{a!r:>{len(key)}} {rest} {key}"

    head, *tail = range(4)
    return typed(head, *tail, **{"key": "abc"}, other=[*tail, *tail]), typed.__annotations__, {**{1: 2}, 3: 4}


def sample_nonlocal():
    count = 0

    class Counter(dict):
        start = count

        def bump(self):
            nonlocal count
            count += 1
            return super().get(count, __class__)

    return Counter().bump(), [lambda: n + count for n in range(2)][0]()


def sample_delegation():
    def inner():
        try:
            return (yield 1)
        except KeyError as error:
            raise ValueError from error

    def outer():
        try:
            yield (yield from inner())
        except ValueError:
            yield from [2, 3]

    first, second, third = outer(), outer(), outer()
    results = [next(first), first.send(5), next(second), second.throw(KeyError()), next(third)]
    third.close()
    return results


def sample_coroutines():
    async def numbers():
        for n in range(2):
            yield await Pause()

    async def main():
        async with Pause() as got:
            async for n in numbers():
                got += n
            raise TypeError
        return got, [n async for n in numbers()]

    return drive(main()), drive(main(), KeyError())
