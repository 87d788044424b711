"""Runs mutants in child processes, under caps, and prints how each ended: run.py SAMPLE MUTANTS"""
from __future__ import print_function

import gc
import marshal
import os
import resource
import signal
import sys
import traceback
import types
import warnings

SECONDS = 0.1
BYTES = 512 << 20
# Enough calls for the interpreter to specialise the instructions.
CALLS = 12
BATCH = 20


def exercise(data, namespace):
    signal.setitimer(signal.ITIMER_PROF, SECONDS)
    function = types.FunctionType(marshal.loads(data), dict(namespace))
    for call in range(CALLS):
        try:
            repr(function())
        except BaseException:
            if call == 0:
                traceback.format_exc()
    gc.collect(1)


def outcome(mutants, namespace):
    child = os.fork()
    if child == 0:
        try:
            resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            for data in mutants:
                exercise(data, namespace)
            os._exit(0)
        finally:
            os._exit(1)
    status = os.waitpid(child, 0)[1]
    timed_out = os.WIFSIGNALED(status) and os.WTERMSIG(status) == signal.SIGPROF
    return "ran" if status == 0 else "timeout" if timed_out else "crash"


def outcomes(mutants, namespace):
    """Forking costs more than running, so mutants share a process until one of them ends it."""
    together = outcome(mutants, namespace)
    if together == "ran" or len(mutants) == 1:
        return [together] * len(mutants)
    alone = [outcome([data], namespace) for data in mutants]
    # Damage that shows only later still counts.
    return alone[:-1] + ["crash"] if together == "crash" and "crash" not in alone else alone


def main():
    warnings.simplefilter("ignore")
    namespace = {"__name__": "sample"}
    with open(sys.argv[1]) as sample:
        exec(compile(sample.read(), "sample", "exec", 0, True), namespace)
    with open(sys.argv[2], "rb") as file:
        mutants = marshal.load(file)
    for start in range(0, len(mutants), BATCH):
        print("\n".join(outcomes(mutants[start:start + BATCH], namespace)))


main()
