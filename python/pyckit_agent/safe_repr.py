"""A repr of bounded length that does not raise, whatever the value."""
import sys

from .support import PY2, text, trusted
from .values import type_name

#: Turning more bits than this into digits takes quadratic time, or is refused.
LONGEST_INT = 10000


def shortened(whole, size):
    if len(whole) <= size:
        return whole
    head = max(0, (size - 3) // 2)
    return whole[:head] + "..." + whole[len(whole) - max(0, size - 3 - head):]


def failed(value, error):
    try:
        problem = text(repr(error))
    except BaseException:
        problem = type_name(error)
    shown = u"<[%s raised in repr()] %s object at 0x%x>" % (problem, type_name(value), id(value))
    return shown.encode("utf-8") if PY2 else shown


class Limited(trusted("repr" if PY2 else "reprlib").Repr):
    def repr1(self, value, level):
        kind = type(value)
        try:
            if kind is type(1 << 64) and value.bit_length() > LONGEST_INT:
                return "<int of %d bits>" % value.bit_length()
            if any(kind is each for each in (bytes, bytearray, type(u""))) and len(value) > 2 * self.maxstring:
                value = value[: self.maxstring] + value[-self.maxstring:]
            # reprlib chooses a method by the bare name of the type.
            if kind.__module__ in ("builtins", "__builtin__", "collections", "array"):
                method = getattr(self, "repr_" + kind.__name__, None)
                if method and kind.__name__ != "instance":
                    return method(value, level)
            return shortened(repr(value), self.maxstring)
        except:  # On 2.7 an exception need not be a BaseException.
            return failed(value, sys.exc_info()[1])


def safe_repr(value, size=240):
    limited = Limited()
    limited.maxstring = size
    return shortened(text(limited.repr(value)), size)


def safe_str(value):
    for convert in (str, type(u"")):
        try:
            return u"".join(text(convert(value)))
        except BaseException:
            pass
    return u"<exception str() failed>"
