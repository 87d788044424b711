"""Times a statement with timeit, one sample at a time. Runs on CPython 2.7 and 3.6 or later."""
import timeit
import types


class Subject(object):
    """`statement` and `setup` are source. Where `code` is given, the statement sees it as `_code`."""

    def __init__(self, statement, setup, code, module):
        self.statement, self.setup = statement, setup
        # Before 3.10, a function gets no built-ins unless its globals name them.
        self.namespace = {"__name__": "__timed__", "__builtins__": __builtins__, "_code": code}
        if code is not None:
            eval(compile(setup, "<setup>", "exec"), self.namespace)
            self.setup = "pass"
        if module is not None:
            eval(module, self.namespace)

    def timer(self):
        """A new one each time, as the place of code in memory changes its speed."""
        timer = timeit.Timer(self.statement, self.setup)
        # 2.7's Timer takes no globals.
        timer.inner = types.FunctionType(timer.inner.__code__, self.namespace)
        return timer

    def calibrate(self, seconds):
        """Finds how many loops take that long, and gives the time that they took."""
        timer, self.loops = self.timer(), 1
        while True:
            taken = min(timer.repeat(2, self.loops))
            if taken >= seconds:
                return taken
            self.loops *= 2

    def sample(self, repeats):
        return min(self.timer().repeat(repeats, self.loops)) / self.loops
