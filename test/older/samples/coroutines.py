async def drain(source, lock, first, second):
    async with lock:
        async for item in source:
            await item(1, *first, *second, key=2, **first, **second)
