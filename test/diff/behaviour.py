def behaviours(programs):
    """For each module, the calls that its `f` makes and how it ends, under sixty courses of events."""
    import random

    def run(module, seed):
        events, trace = random.Random(seed), []

        def probe(name):
            def call():
                trace.append(name)
                if events.random() < 0.2:
                    raise KeyError
                return events.random() < 0.5

            return call

        namespace = dict((name, probe(name)) for name in "apq")
        eval(module, namespace)
        try:
            namespace["f"]()
        except KeyError:
            trace.append("!")
        return "".join(trace)

    return tuple(u",".join(run(module, seed) for seed in range(60)) for module in programs)


result = behaviours(programs)
