"""Coroutines and asynchronous generators, driven without an event loop. Python 3.6 and later."""


class Pause:
    def __await__(self):
        yield "paused"
        return 1


class Session:
    async def __aenter__(self):
        return await Pause()

    async def __aexit__(self, *details):
        await Pause()


async def count(limit):
    for number in range(limit):
        yield number + await Pause()


async def main():
    seen = []
    async with Session() as first:
        async for number in count(5):
            if number > 3:
                break
            seen.append(number + first)
        else:
            seen.append(None)
    try:
        return seen, [number async for number in count(3) if number != 2]
    finally:
        await Pause()


def drive(coroutine):
    pauses = 0
    while True:
        try:
            coroutine.send(None)
        except StopIteration as stop:
            return pauses, stop.value
        pauses += 1


print(drive(main()))
