"""The standard streams, which a program may replace or close."""
import os
import sys

from .support import PY2, Isolation, text

_own = {"stdout": sys.stdout, "stderr": sys.stderr}


def flush_streams():
    for stream in [getattr(sys, name, None) for name in _own] + list(_own.values()):
        try:
            stream.flush()
        except Exception:
            pass


def reopen_closed_streams():
    for number, name in ((1, "stdout"), (2, "stderr")):
        try:
            if not _own[name].closed:
                continue
            if PY2:
                _own[name] = os.fdopen(os.dup(number), "w", 0)
            else:
                _own[name] = open(number, "w", 1, "utf-8", "backslashreplace", closefd=False)
        except Exception:  # It was detached, or its descriptor is closed too.
            continue
        setattr(sys, name, _own[name])


class Collector(object):
    """A stream that keeps what is written to it, text or bytes."""

    encoding = "utf-8"

    def __init__(self):
        self.parts = []

    def write(self, part):
        self.parts.append(text(part))

    def flush(self):
        pass

    def isatty(self):
        return False


def displayed(kind, error, traceback):
    """What the interpreter itself prints for an uncaught exception."""
    saved, sys.stderr = getattr(sys, "stderr", None), Collector()
    collector = sys.stderr
    try:
        with Isolation():
            sys.__excepthook__(kind, error, traceback)
    finally:
        sys.stderr = saved
    return u"".join(collector.parts)
