"""Frames: where they stand, their variables, and running code in them."""
import sys

from .running import code_of, given_texts
from .safe_repr import safe_repr
from .support import Isolation, is_agent_frame, text, trusted
from .values import pack, pack_handle, unpack, unpack_names

VARARGS, VARKEYWORDS = 4, 8
MOST_VARIABLES = 200


def position_at(code, offset):
    if offset < 0 or not hasattr(code, "co_positions"):
        return None
    return next(trusted("itertools").islice(code.co_positions(), offset // 2, None), None)


class Describer(object):
    """Describes frames, and gathers the text of their files, each once."""

    def __init__(self):
        self.sources = {}

    def source(self, frame):
        """The key of its text."""
        given = given_texts.get(id(frame.f_code))
        if given:
            key = u"\0%d" % id(given[1])
            self.sources[key] = text(given[1])
            return key
        filename = frame.f_code.co_filename
        if text(filename) not in self.sources:
            linecache = trusted("linecache")
            try:
                with Isolation():
                    linecache.checkcache(filename)
                    lines = linecache.getlines(filename, frame.f_globals)
            except Exception:
                lines = []
            self.sources[text(filename)] = u"".join(map(text, lines)) or None
        return text(filename)

    def frame(self, frame, line, offset):
        code = frame.f_code
        return {
            "frame": pack_handle(frame),
            "path": text(code.co_filename),
            "sourceKey": self.source(frame),
            "name": text(code.co_name),
            "firstLine": code.co_firstlineno,
            "line": line,
            "offset": offset,
            "position": position_at(code, offset),
        }


def stack(frame, depth):
    """A frame and its callers."""
    describer, frames = Describer(), []
    while frame is not None and len(frames) != depth:
        if not is_agent_frame(frame):
            frames.append(describer.frame(frame, frame.f_lineno, frame.f_lasti))
        frame = frame.f_back
    return {"frames": frames, "sources": describer.sources}


def variables(frame):
    return dict((name, value) for name, value in list(frame.f_locals.items()) if isinstance(name, str))


def parameters(code):
    count = code.co_argcount + getattr(code, "co_kwonlyargcount", 0)
    return code.co_varnames[: count + bool(code.co_flags & VARARGS) + bool(code.co_flags & VARKEYWORDS)]


def values(packed, only_arguments):
    frame = unpack(packed)
    found = variables(frame)
    names = [name for name in parameters(frame.f_code) if name in found] if only_arguments else found
    return [[text(name), (pack_handle if name == "__builtins__" else pack)(found[name])] for name in names]


def shown_variables(frame, with_arguments, with_locals):
    found = variables(frame)
    arguments = [name for name in parameters(frame.f_code) if name in found] if with_arguments else []
    names = sorted(found) if with_locals else []
    if frame.f_locals is frame.f_globals:
        names = [name for name in names if not (name.startswith("__") and name.endswith("__"))]
    shown = dict((name, [text(name), safe_repr(found[name])]) for name in set(arguments + names[:MOST_VARIABLES]))
    return {
        "arguments": [shown[name] for name in arguments],
        "locals": [shown[name] for name in names[:MOST_VARIABLES]],
        "moreLocals": max(0, len(names) - MOST_VARIABLES),
    }


def show_variables(frames, with_arguments, with_locals):
    return [shown_variables(frame, with_arguments, with_locals) for frame in unpack(frames)]


def recursion_index(frames, lines):
    """The first frame with the code, the line and the variables of an earlier one."""
    seen = {}
    for index, (frame, line) in enumerate(zip(unpack(frames), lines)):
        mine, earlier = variables(frame), seen.setdefault((id(frame.f_code), line), [])
        # Each is compared with the first few and the last few, which keeps a deep traceback linear.
        for theirs in earlier[:20] + earlier[20:][-20:]:
            try:
                if mine == theirs:
                    return index
            except Exception:  # Such as arrays, which have no truth value.
                pass
        earlier.append(mine)
    return None


def evaluate(packed, program, extra):
    frame = unpack(packed)
    # One namespace, so that a comprehension or a lambda sees the locals too.
    namespace = dict(frame.f_globals)
    namespace.update(variables(frame))
    namespace.update(unpack_names(extra))
    return pack(eval(code_of(program, "<string>", "eval"), namespace))


def execute(packed, program, extra):
    frame = unpack(packed)
    local = frame.f_locals
    local.update(unpack_names(extra))
    try:
        eval(code_of(program, "<string>", "exec"), frame.f_globals, local)
    finally:
        if sys.version_info < (3, 13) and local is not frame.f_globals:  # `local` is a copy, to be written back.
            ctypes = trusted("ctypes")
            ctypes.pythonapi.PyFrame_LocalsToFast(ctypes.py_object(frame), ctypes.c_int(1))
