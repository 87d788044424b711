"""What the agent's modules share. It imports only what every interpreter has loaded before it runs a script."""
import os
import sys

PY2 = sys.version_info < (3,)
Text = type(u"")
Module = type(sys)
#: The script that serves requests. Holding it also keeps 2.7 from clearing its globals.
SCRIPT = sys.modules["__main__"]

#: The objects that the other side holds, by number.
handles = {}
_pristine = {}
_trusted = {}


class Refusal(Exception):
    """A request that cannot be met. Its one argument says why."""


class Leave(BaseException):
    """Ends the interpreter in the ordinary way. Its one argument is that of `sys.exit`."""


def text(value):
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else value


def native(value):
    """Text as this version's `str`."""
    return value.encode("utf-8") if PY2 and isinstance(value, Text) else value


def is_agent_frame(frame):
    name = frame.f_globals.get("__name__")
    return isinstance(name, str) and name.startswith("pyckit_agent") or frame.f_globals is vars(SCRIPT)


def remember_pristine_state():
    # An empty entry is the working directory.
    sys.path[:] = [entry for entry in sys.path if entry]
    _pristine.update(path=list(sys.path), modules=dict(sys.modules))


class Isolation(object):
    """Inside it, imports see the interpreter's own library alone, whatever a program put on the path or imported."""

    depth = 0

    def __enter__(self):
        Isolation.depth += 1
        if Isolation.depth > 1:
            return
        self.saved = sys.path, sys.dont_write_bytecode
        sys.path, sys.dont_write_bytecode = list(_pristine["path"]), True
        self.hidden = dict((name, sys.modules.pop(name)) for name in shadowing_modules())

    def __exit__(self, *_):
        Isolation.depth -= 1
        if Isolation.depth == 0:
            sys.path, sys.dont_write_bytecode = self.saved
            sys.modules.update(self.hidden)


def shadowing_modules():
    """The names of loaded modules that come from elsewhere and have the name of a part of the standard library."""
    library = os.path.dirname(getattr(os, "__file__", None) or _pristine["path"][0])
    names = []
    for name, module in list(sys.modules.items()):
        path = module.__dict__.get("__file__") if type(module) is Module else None
        if not isinstance(path, str) or name in _pristine["modules"] or path.startswith(library):
            continue
        top = name.partition(".")[0]
        if hasattr(sys, "stdlib_module_names"):
            is_standard = top in sys.stdlib_module_names and not path.endswith((".so", ".pyd"))
        else:
            is_standard = any(os.path.exists(os.path.join(library, top + suffix)) for suffix in (".py", ""))
        if is_standard:
            names.append(name)
    return names


def trusted(name):
    """Imports a module of the standard library or of the agent."""
    if name not in _trusted:
        with Isolation():
            __import__(name)
            _trusted[name] = sys.modules[name]
    return _trusted[name]
