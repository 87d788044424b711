"""What a program expects of its process, and Pyodide does not do."""
import os
import sys
import time

from .streams import flush_streams
from .support import trusted

NAP = 0.05
_sleep = time.sleep


def sleep(seconds, /):
    """Pyodide's own sleep does not notice an interrupt until it is over."""
    if isinstance(seconds, (int, float)) and seconds > NAP:
        end = time.monotonic() + seconds
        while (seconds := max(0, end - time.monotonic())) > NAP:
            _sleep(NAP)
    _sleep(seconds)


def act_as_a_process():
    time.sleep = sleep
    # These were opened before it was known where they lead.
    sys.stdout.reconfigure(line_buffering=sys.stdout.isatty())
    sys.stderr.reconfigure(line_buffering=True)


def finalise(status, main):
    """Pyodide is never finalised, so this does the part of that which a program can notice."""
    if status is not None and not isinstance(status, int):
        sys.stderr.write("%s\n" % (status,))
        status = 1
    trusted("atexit")._run_exitfuncs()
    collector, streams = trusted("gc"), trusted("io").IOBase
    for value in collector.get_objects():
        try:
            if issubclass(type(value), streams) and not value.closed:
                value.flush()
        except Exception:
            pass
    for name in list(vars(main)):
        if not name.startswith("__") and type(vars(main).get(name)) is not type(main):
            vars(main)[name] = None
    collector.collect()
    flush_streams()
    os._exit((status or 0) & 255)
