# Gives, for each module in `jobs`, the pairs of offsets that its function `f` ran one after the other.
import sys


def steps_of(code):
    steps, last = set(), {}

    def tracer(frame, event, arg):
        if frame.f_code.co_name != "f":
            return None
        frame.f_trace_opcodes = True
        if event == "opcode":
            if frame in last:
                steps.add((last[frame], frame.f_lasti))
            last[frame] = frame.f_lasti
        return tracer

    # 3.12 reports opcodes only if some frame asks for them before tracing starts.
    sys._getframe().f_trace_opcodes = True
    sys.settrace(tracer)
    try:
        exec(code, {"__name__": "stepped", "note": lambda value: value})
    finally:
        sys.settrace(None)
    return tuple(sorted(steps))


results = tuple(steps_of(job) for job in jobs)
