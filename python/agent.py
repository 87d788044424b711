"""Serves pyckit from a child process: agent.py MODE MARKER PYTHONPATH. Runs on CPython 2.7 and 3.6 or later.

Requests come in on descriptor 3 and replies leave on 4, each after four bytes that give its length.
Descriptor 5 carries nothing: it closes when the parent dies.
"""
import os
import sys

REQUESTS, REPLIES, LIFELINE = 3, 4, 5


def set_aside(descriptor):
    """A copy that a program's own files will not collide with, and that its children do not inherit."""
    try:
        import fcntl

        copy = fcntl.fcntl(descriptor, fcntl.F_DUPFD, 200)
        fcntl.fcntl(copy, fcntl.F_SETFD, fcntl.FD_CLOEXEC)
        return copy
    except (ImportError, EnvironmentError):
        return os.dup(descriptor)


def take(descriptor):
    copy = set_aside(descriptor)
    os.close(descriptor)
    if os.name == "nt":
        import msvcrt

        msvcrt.setmode(copy, os.O_BINARY)
    return copy


def die_with_parent(lifeline):
    if sys.platform.startswith("linux"):
        import fcntl

        # SIGIO ends the process even inside a C loop, where a thread would never get its turn.
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    elif os.name != "nt":  # On Windows, Node.js puts its children in a job that ends with it.
        thread = __import__("thread" if sys.version_info < (3,) else "_thread")
        thread.start_new_thread(lambda: os.read(lifeline, 1) or os._exit(1), ())


def read(descriptor, size):
    chunks = []
    while size:
        try:
            chunk = os.read(descriptor, min(size, 1 << 20))
        except KeyboardInterrupt:
            continue
        if not chunk:
            os._exit(0)
        chunks.append(chunk)
        size -= len(chunk)
    return b"".join(chunks)


def write(descriptor, data):
    view = memoryview(data)
    while len(view):
        view = view[os.write(descriptor, view):]


def serve(mode, marker, python_path):
    requests, replies = take(REQUESTS), take(REPLIES)
    die_with_parent(take(LIFELINE))
    captured = [(number, set_aside(number)) for number in (1, 2)] if mode == "capture" else []
    process = os.getpid()

    dont_write, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    home = os.path.dirname(os.path.abspath(__file__))
    sys.path[:] = [home] + [entry for entry in sys.path if os.path.realpath(entry) != os.path.realpath(home)]
    import pyckit_agent as agent

    del sys.path[0]
    sys.dont_write_bytecode = dont_write
    reply = agent.start(python_path)
    while True:
        if os.getpid() != process:  # The code forked, and the copy came back here.
            os._exit(0)
        for number, original in captured:
            os.dup2(original, number)
            write(original, marker.encode("ascii"))
        write(replies, bytes(bytearray(len(reply) >> shift & 255 for shift in (0, 8, 16, 24))) + reply)
        size = sum(byte << 8 * index for index, byte in enumerate(bytearray(read(requests, 4))))
        reply = agent.handle(read(requests, size))


if __name__ == "__main__":
    serve(*sys.argv[1:])
