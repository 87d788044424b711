import itertools
import os
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import pyckit
from pyckit import _engine

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and signals")

PRELUDE = """
import os, signal, sys, threading, time, pyckit
from pyckit import _engine
def check(n): assert pyckit.getsource(eval(f"lambda: {n}")) == f"lambda: {n}\\n"
def engine(): return _engine._engine._process._popen.pid
"""


NUMBERS = itertools.count()


def check(_=None):
    number = next(NUMBERS)
    assert pyckit.getsource(eval(f"lambda: {number}")) == f"lambda: {number}\n"
    return _engine._engine._process._popen.pid


def ends(pid):
    for _ in range(200):
        try:
            os.kill(pid, 0)
            # Where the first process of a container reaps nothing, a zombie stays.
            if sys.platform == "linux" and ") Z" in open(f"/proc/{pid}/stat").read():  # noqa: SIM115
                return True
        except OSError:
            return True
        time.sleep(0.1)
    return False


def test_threads_share_one_engine():
    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(check, range(100)))) == 1


def test_an_engine_that_was_killed_is_started_again():
    first = check()
    _engine._engine._process._popen.kill()
    _engine._engine._process._popen.wait()
    assert check() != first


def test_it_leaves_no_warning_and_no_output(python):
    done = python("-X", "dev", "-c", f"{PRELUDE}check(1)")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


@posix
def test_a_fork_in_the_middle_of_a_call(python):
    script = """
check(0)
parents = engine()
worker = threading.Thread(target=lambda: [check(n) for n in range(300)])
worker.start()
children = []
for n in range(2):
    time.sleep(0.05)
    pid = os.fork()
    if pid == 0:
        check(1000 + n)
        sys.exit(engine() == parents)
    children.append(pid)
print([os.waitpid(pid, 0)[1] for pid in children])
worker.join()
check(2000)
print(engine() == parents)
"""
    done = python("-W", "error::ResourceWarning", "-W", "ignore::DeprecationWarning", "-c", PRELUDE + script)
    assert (done.stdout, done.stderr) == ("[0, 0]\nTrue\n", "")


@posix
@pytest.mark.parametrize("ending", ["pass", "os._exit(0)", "os.kill(os.getpid(), signal.SIGKILL)"])
def test_it_ends_with_its_parent_though_a_fork_lives_on(python, ending):
    script = f"""
check(1)
child = os.fork()
if child == 0:
    os.close(1); os.close(2); time.sleep(60); os._exit(0)
print(engine(), child, flush=True)
{ending}
"""
    engine, child = map(int, python("-c", PRELUDE + script).stdout.split())
    try:
        assert ends(engine)
    finally:
        os.kill(child, signal.SIGKILL)


@posix
def test_an_interrupted_call_does_not_spoil_the_next(python):
    script = """
check(1)
def interrupt(*_):
    try:
        check(2)
    except pyckit.EngineError:
        raise KeyboardInterrupt
signal.signal(signal.SIGALRM, interrupt)
signal.setitimer(signal.ITIMER_REAL, 0.5)
try:
    pyckit.diff("x = 1", "x = 2", time=True, setup="import time; time.sleep(3)")
except KeyboardInterrupt:
    check(3)
    print("interrupted")
"""
    done = python("-c", PRELUDE + script)
    assert (done.stdout, done.stderr) == ("interrupted\n", "")
