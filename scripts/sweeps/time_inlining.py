# Times `select` of examples/inlining.py as compiled (`plain`) and as optimised (`inlined`), in turn.
import time

clock = getattr(time, "process_time", None) or time.clock
numbers = list(range(20)) * 5000


def load(code):
    scope = {"__name__": "inlining"}
    exec(code, scope)
    return scope["select"]


def seconds(select):
    start = clock()
    select(numbers)
    return clock() - start


functions = load(plain), load(inlined)
assert functions[0](numbers) == functions[1](numbers)
before, after = zip(*[[seconds(select) for select in functions] for _ in range(25)])
ratio = min(after) / min(before)
