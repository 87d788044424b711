# Runs modules under a tracer. The caller sets `jobs`, a tuple of code objects, and reads `results`.
import re
import sys


def shown(value):
    if callable(value):
        return "<callable>"
    return re.sub(r"0x[0-9a-fA-F]+", "0x", repr(value))[:400]


def observe(code):
    """Gives what the module logged, and every trace event with the locals of its frame."""
    log, events, last_lines = [], [], {}

    def tracer(frame, event, arg):
        if frame.f_code.co_filename != code.co_filename:
            return None
        # 3.12 may repeat a line on return from a call, where the next instruction happens to be a jump target.
        last = last_lines.get(frame)
        last_lines[frame] = frame.f_lineno if event == "line" else None
        if sys.version_info[:2] == (3, 12) and event == "line" and last == frame.f_lineno:
            if events[-1].startswith("return"):
                return tracer
        variables = [] if frame.f_code.co_name == "<module>" else sorted(frame.f_locals.items())
        detail = "%s %s" % (arg[0].__name__, arg[1]) if event == "exception" else shown(arg)
        variables = ["%s=%s" % (name, shown(value)) for name, value in variables]
        events.append("%s %s:%s %s %s" % (event, frame.f_code.co_name, frame.f_lineno, shown(detail), variables))
        return tracer

    def note(value):
        log.append(shown(value))
        return value

    if traces:
        sys.settrace(tracer)
    try:
        exec(code, {"__name__": "observed", "note": note})
    except Exception as error:
        note((type(error).__name__, str(error)))
    finally:
        sys.settrace(None)
    return "\n".join(log), "\n".join(events)


results = tuple(observe(job) for job in jobs)
