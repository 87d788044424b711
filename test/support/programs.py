"""Runs the programs of programs.ts, each with its own helpers, and tells what they did. For 2.7 and 3."""
import marshal
import re
import sys
import warnings

warnings.simplefilter("ignore")


def describe(value):
    if isinstance(value, BaseException):
        # A comprehension has its own function on some versions, where an unbound variable is a free one.
        return "NameError" if isinstance(value, NameError) else type(value).__name__
    return re.sub(r" at 0x\w+", "", repr(value))


def helpers(events):
    class Box(object):
        size = 3

    counts = {"fuel": 0, "coin": 1}

    def log(value):
        events.append(describe(value))
        return value

    def handled():
        log(sys.exc_info()[1])

    def fuel():
        counts["fuel"] -= 1
        return counts["fuel"] > 0

    def refuel():
        counts["fuel"] = 12

    def coin():
        counts["coin"] = counts["coin"] * 75 % 65537
        return counts["coin"] % 5 < 2

    def show(*args, **kwargs):
        log((args, sorted(kwargs.items())))
        return len(args)

    class Context(object):
        def __init__(self, number, mode):
            self.number, self.mode = number, mode

        def __enter__(self):
            log(("enter", self.number))
            return self.number

        def __exit__(self, kind, error, traceback):
            log(("exit", self.number, describe(error) if kind is None or isinstance(error, kind) else kind.__name__))
            if self.mode == "fail":
                raise IndexError()
            return self.mode == "suppress"

    def drive(generator, mode):
        try:
            log(next(generator))
            if mode == "throw":
                log(generator.throw(KeyError()))
            elif mode == "close":
                generator.close()
        except BaseException as error:
            log(error)
        while True:
            try:
                log(generator.send(2))
            except StopIteration as stop:
                log(stop.args)
                return 1

    return dict(
        log=log, handled=handled, fuel=fuel, refuel=refuel, coin=coin, show=show, Context=Context, drive=drive,
        box=Box(), table={0: 5}, total=0, __name__="program",
    )


def run(program):
    events = []
    scope = helpers(events)
    kind, data = program
    code = marshal.loads(data) if kind else compile(data, "<program>", "exec", 0, 1)
    eval(code, scope)
    for args in (0, 1), (3, -2), (7, 7), (1, 0), (2, 5), (-1, 4):
        scope["refuel"]()
        try:
            events.append("returned " + describe(scope["main"](*args)))
        except BaseException as error:
            events.append("raised " + describe(error))
        events.append(describe((scope["total"], scope["box"].size, sorted(scope["table"].items(), key=repr))))
    return u"\n".join(events)


def run_all(programs):
    return tuple(run(program) for program in programs)
