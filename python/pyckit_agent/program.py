"""Runs a program as `python` would, and then ends the interpreter."""
import os
import sys

from .running import main
from .streams import flush_streams
from .support import PY2, Leave, native, trusted
from .values import unpack

#: Between the bottom of the stack and the program: what counts against the recursion limit beside the frames.
HIDDEN_CALLS = 1 if (3,) < sys.version_info < (3, 12) else 0


def hide_own_depth():
    """Gives the program as many levels of recursion as it would have on its own."""
    frame, depth = sys._getframe(2), 0
    while frame:
        frame, depth = frame.f_back, depth + 1
    sys.setrecursionlimit(sys.getrecursionlimit() + depth + 1 + HIDDEN_CALLS)


def prepare_script(code, path, is_source):
    if path is None:
        sys.path.insert(0, "")
        return
    sys.path.insert(0, os.path.dirname(os.path.realpath(path)))
    if sys.version_info >= (3, 9):
        path = os.path.join(os.getcwd(), path)
        if is_source:
            sys.modules["_imp"]._fix_co_filename(code, path)
    main.__file__ = path
    if not PY2:
        loaders = sys.modules["_frozen_importlib_external"]
        main.__loader__ = (loaders.SourceFileLoader if is_source else loaders.SourcelessFileLoader)("__main__", path)
        if sys.version_info < (3, 15):
            main.__cached__ = None


def run(program, path, is_source, arguments, wants_description):
    """`program` is code, or the name of a module. It returns only an exception's description, where that is wanted."""
    program, process = unpack(program), os.getpid()
    sys.argv[:] = map(native, arguments)
    main.__package__ = None
    if (3,) < sys.version_info < (3, 14):
        main.__annotations__ = {}
    is_module = isinstance(program, type(u""))
    if is_module:
        sys.path.insert(0, os.getcwd() if sys.version_info >= (3, 7) else "")
    else:
        prepare_script(program, native(path), is_source)
    if getattr(sys.flags, "safe_path", False):
        del sys.path[0]
    hide_own_depth()
    try:
        if is_module:
            trusted("runpy")._run_module_as_main(native(program))
        else:
            eval(program, vars(main))
    except SystemExit as request:
        raised, status = None, request.code
    except BaseException:
        raised = sys.exc_info()
        status = 130 if isinstance(raised[1], KeyboardInterrupt) else 1
    else:
        raised, status = None, 0
    if raised:
        failures = trusted("pyckit_agent.failures")
        # A forked copy cannot reply, and a program with a hook of its own has chosen how to report.
        if wants_description and os.getpid() == process and getattr(sys, "excepthook", None) is sys.__excepthook__:
            return failures.describe(*raised)
        report(raised[0], raised[1], failures.without_agent(raised[2]), failures)
    leave(status)


def report(kind, error, traceback, failures):
    failures.set_traceback(error, traceback)
    flush_streams()
    hook = getattr(sys, "excepthook", sys.__excepthook__)
    try:
        hook(kind, error, traceback)
    except SystemExit as request:
        leave(request.code)
    except BaseException:
        sys.__excepthook__(kind, error, traceback)


def leave(status):
    if sys.platform != "emscripten":
        raise Leave(status)
    # Pyodide is never finalised, so this does the part of that which a program can notice.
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
