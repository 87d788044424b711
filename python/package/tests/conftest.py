"""These tests run against an installed wheel: see scripts/test-wheel.ts."""

import importlib
import os
import py_compile
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

PROJECT = Path(os.environ["PYCKIT_PROJECT"])

SHOP = '''\
"""A small shop."""
import functools
import warnings

RATE = 0.2


def logged(function):
    @functools.wraps(function)
    def wrapper(*args):
        return function(*args)

    return wrapper


# A comment, so that the lines do not follow from the layout.



@logged
def total(prices, rate=RATE):
    net = sum(prices)


    return net * (1 + rate) / len(prices)


class Basket:
    def __init__(self):
        self.__items = []

    @property
    def first(self):
        # Another gap.
        return self.__items[0]


def old():
    warnings.warn("use total", stacklevel=1)


double = lambda value, by=2: value * by
'''


@pytest.fixture
def sourceless(tmp_path, monkeypatch):
    """Writes NAME.pyc to the working directory, compiled from a file that no longer exists."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    names = []

    def write(name, source):
        path = tmp_path / "gone" / f"{name}.py"
        path.parent.mkdir(exist_ok=True)
        path.write_text(textwrap.dedent(source), encoding="utf-8")
        py_compile.compile(str(path), str(tmp_path / f"{name}.pyc"), doraise=True)
        path.unlink()
        names.append(name)
        importlib.invalidate_caches()
        return tmp_path / f"{name}.pyc"

    yield write
    for name in names:
        sys.modules.pop(name, None)


@pytest.fixture
def shop(sourceless):
    sourceless("shop", SHOP)
    return importlib.import_module("shop")


@pytest.fixture
def python():
    """Runs this interpreter, and gives the finished process."""

    def run(*args, stdin="", **env):
        return subprocess.run(
            [sys.executable, *map(textwrap.dedent, args)],
            input=stdin,
            capture_output=True,
            encoding="utf-8",
            env={**os.environ, "PYTHONUTF8": "1", **env},
            timeout=120,
        )

    return run


def executed(source):
    namespace = {"__name__": "executed"}
    exec(textwrap.dedent(source), namespace)
    return namespace
