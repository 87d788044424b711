"""Runs a program as `python` would, and then ends the interpreter."""
import os
import sys

from .running import main
from .streams import flush_streams
from .support import PY2, Isolation, Leave, native, trusted
from .values import unpack

#: Between the bottom of the stack and the program: what counts against the recursion limit beside the frames.
HIDDEN_CALLS = 2 if sys.version_info < (3, 7) else 1 if sys.version_info < (3, 12) else 0
#: Pyodide, and some distributions, set a hook before any program runs.
USUAL_HOOK = sys.excepthook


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


def register_snippet(code, source):
    """From 3.13, `python -c` keeps its text for tracebacks."""
    if sys.version_info >= (3, 13):
        linecache = trusted("linecache")
        key = code if hasattr(linecache, "_interactive_cache") else code.co_filename
        linecache._register_code(key, source + "\n", code.co_filename)


def prepare(program, code):
    sys.argv[:] = map(native, program["arguments"])
    main.__package__ = None
    if (3,) < sys.version_info < (3, 14):
        main.__annotations__ = {}
    if program["module"]:
        sys.path.insert(0, os.getcwd() if sys.version_info >= (3, 7) else "")
    else:
        prepare_script(code, native(program["path"]), program["isSource"])
    if sys.platform == "emscripten":
        trusted("pyckit_agent.embedded").act_as_a_process()
    if program["snippet"]:
        register_snippet(code, program["snippet"])
    if getattr(sys.flags, "safe_path", False):
        del sys.path[0]


def run(program):
    """It returns only by raising the program's exception, where the other side is to show that."""
    code, process = unpack(program["code"]), os.getpid()
    prepare(program, code)
    hide_own_depth()
    try:
        if program["module"]:
            trusted("runpy")._run_module_as_main(native(program["module"]))
        else:
            eval(code, vars(main))
    except SystemExit as request:
        status = request.code
    except:  # On 2.7 an exception need not be a BaseException.
        kind, error, traceback = sys.exc_info()
        # A forked copy cannot reply, and a program with a hook of its own has chosen how to report.
        has_hook = getattr(sys, "excepthook", None) is not USUAL_HOOK
        describes = program["describes"] or trusted("pyckit_agent.failures").names_controls(error, traceback)
        if describes and os.getpid() == process and (program["overridesHook"] or not has_hook):
            raise
        status = report(kind, error, traceback)
    else:
        status = 0
    leave(status)


def report(kind, error, traceback):
    """Shows an exception as the interpreter does, and gives the exit status."""
    failures = trusted("pyckit_agent.failures")
    traceback = failures.without_agent(traceback)
    failures.set_traceback(error, traceback)
    flush_streams()
    hook = getattr(sys, "excepthook", sys.__excepthook__)
    try:
        if hook is USUAL_HOOK:
            with Isolation():
                hook(kind, error, traceback)
        else:
            hook(kind, error, traceback)
    except SystemExit as request:
        return request.code
    except BaseException:
        sys.__excepthook__(kind, error, traceback)
    return 130 if isinstance(error, KeyboardInterrupt) else 1


def leave(status):
    if sys.platform != "emscripten":
        raise Leave(status)
    trusted("pyckit_agent.embedded").finalise(status, main)
