"""What pyckit runs inside CPython 2.7 and 3.6 or later. A transport calls `start` once, and then `handle`.

A request is the marshal data of ("module.function", arguments, handles to release).
A reply is that of ("ok", result), ("raised", exception) or ("refused", message).
"""
import marshal
import os
import sys

from .streams import flush_streams, reopen_closed_streams
from .support import PY2, Leave, Refusal, handles, remember_pristine_state, text, trusted


def magic_number():
    if PY2:
        return trusted("imp").get_magic()
    return (sys.modules.get("_frozen_importlib_external") or trusted("importlib.util")).MAGIC_NUMBER


def start(python_path=""):
    """The greeting: lines of text, since the other side cannot read marshal data before it knows the version."""
    remember_pristine_state()
    if python_path:
        os.environ["PYTHONPATH"] = python_path
        sys.path[:0] = [os.path.abspath(entry) for entry in python_path.split(os.pathsep)]
    sys.argv[:] = [""]
    name = "pypy" if "__pypy__" in sys.builtin_module_names else "cpython" if PY2 else sys.implementation.name
    low, high = bytearray(magic_number()[:2])
    lines = ["pyckit", name, sys.version.split()[0], str(low + 256 * high), sys.executable or ""]
    return u"\n".join(map(text, lines)).encode("utf-8", "replace")


def describe(kind, error, traceback):
    limit = sys.getrecursionlimit()  # A program may have left too little for this.
    sys.setrecursionlimit(max(limit, 1000))
    try:
        return trusted("pyckit_agent.failures").describe(kind, error, traceback)
    finally:
        sys.setrecursionlimit(limit)


def handle(request):
    operation, arguments, released = marshal.loads(request)
    for number in released:
        handles.pop(number, None)
    reopen_closed_streams()
    module, function = str(operation).split(".")
    try:
        reply = "ok", getattr(trusted("pyckit_agent." + module), function)(*arguments)
    except Refusal as refusal:
        reply = "refused", text(refusal.args[0])
    except Leave as leave:
        sys.exit(leave.args[0])
    except:  # On 2.7 an exception need not be a BaseException.
        reply = "raised", describe(*sys.exc_info())
    if PY2:
        sys.exc_clear()
    flush_streams()
    return marshal.dumps(reply)


def handle_buffer(request):
    """`handle` for Pyodide, where the request is a JavaScript Uint8Array."""
    return handle(request.to_bytes())
