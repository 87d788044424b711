import inspect
import linecache
import pickle
import sys
import threading
import traceback

import pytest
from conftest import SHOP, executed

import pyckit
from pyckit import _engine

FAILING = "return net * (1 + rate) / len(prices)"
LINE = SHOP.split("\n").index(f"    {FAILING}") + 1
START = "import pyckit, shop; pyckit.install()\n"


@pytest.fixture
def installed():
    pyckit.install()
    yield
    pyckit.uninstall()


def formatted(call):
    try:
        call()
    except Exception:
        return traceback.format_exc()


@pytest.mark.parametrize(
    "script",
    [
        "shop.total([])",
        "import threading; threading.Thread(target=shop.total, args=[[]]).start()",
        "shop.Basket.__del__ = lambda _: shop.total([]); shop.Basket()",
        "try: shop.total([])\nexcept Exception as error: raise ValueError from error",
        "import logging\ntry: shop.total([])\nexcept Exception: logging.exception('')",
    ],
)
def test_a_traceback_shows_the_line(shop, python, script):
    assert f'shop.py", line {LINE}, in total\n    {FAILING}\nZeroDivisionError' in python("-c", START + script).stderr
    assert FAILING not in python("-c", f"{START}pyckit.uninstall()\n{script}").stderr


def test_a_program_that_is_a_pyc(sourceless, python):
    sourceless("main", "import pyckit\npyckit.install()\n\n\n\nprint({}['key'])")
    assert 'line 6, in <module>\n    print({}["key"])\n' in python("main.pyc").stderr


def test_a_module_that_fails_to_import(sourceless, installed):
    sourceless("broken", "\n\nsize = 1\n\nsize.missing")
    assert "line 5, in <module>\n    size.missing\n" in formatted(lambda: __import__("broken"))


def test_each_exec_has_its_own_lines(installed):
    inner = executed("def f():\n    return [1 / n for n in range(2)]")["f"]
    outer = executed("def g(f):\n    return f() + 1")["g"]
    text = formatted(lambda: outer(inner))
    assert "in g\n    return f() + 1\n" in text
    assert text.endswith("\n    return [1 / n for n in range(2)]\nZeroDivisionError: division by zero\n")


def test_exec_does_not_get_the_lines_of_dash_c(python):
    assert "<module>\n    [][1]\nIndexError" in python("-c", "import pyckit; pyckit.install(); exec('[][1]')").stderr


def test_warnings(shop, python):
    assert 'use total\n  warnings.warn("use total", stacklevel=1)\n' in python("-c", f"{START}shop.old()").stderr
    script = "import warnings\nexec('warnings.warn(str(1))')"
    assert "UserWarning: 1\n  warnings.warn(str(1))\n" in python("-c", START + script).stderr


def test_inspect(shop, installed):
    lines, first = inspect.getsourcelines(shop.total)
    assert (lines[0], lines[LINE - first].strip(), len(lines)) == ("@logged\n", FAILING, 6)
    assert inspect.getsource(shop.Basket).startswith("class Basket:\n")
    assert inspect.getsource(shop).split("\n")[LINE - 1].strip() == FAILING
    assert inspect.getsourcelines(executed("\ndef f(x=2):\n    return x")["f"]) == (
        ["def f(x=2):\n", "    return x\n"],
        2,
    )
    assert linecache.getline(shop.old.__code__.co_filename, LINE).strip() == FAILING
    with pytest.raises(TypeError):
        inspect.getsource(len)


def test_pdb(shop, python):
    script = f"{START}import pdb; pdb.runcall(shop.total.__wrapped__, [1])"
    printed = python("-c", script, stdin=f"break {LINE}\ncontinue\nlist\nll\ncontinue\n").stdout
    assert f"-> {FAILING}\n" in printed
    assert printed.count(f"{LINE} B->\t    {FAILING}\n") == 2


def test_pdb_after_the_fact_in_code_from_exec(python):
    script = """
        import pdb, pyckit; pyckit.install()
        exec("def f(x):\\n    y = x + 1\\n    return y / x")
        try: f(0)
        except Exception: pdb.post_mortem()
    """
    printed = python("-c", script, stdin="list\nquit\n").stdout
    assert "-> return y / x\n" in printed and "2  \t    y = x + 1\n" in printed


def test_pytest(shop, python, tmp_path):
    (tmp_path / "conftest.py").write_text(START)
    (tmp_path / "test_shop.py").write_text(
        "import shop\n"
        "def test_total(): shop.total([])\n"
        "def test_old(): shop.old()\n"
        "def test_exec():\n"
        "    exec('def f():\\n    return 1 / 0', globals())\n"
        "    exec('def g():\\n' + '    x = 1\\n' * 9 + '    return f()', globals())\n"
        "    g()\n"
    )
    printed = python("-m", "pytest", "-p", "no:cacheprovider").stdout
    assert f">       {FAILING}\n" in printed and "net = sum(prices)" in printed
    assert 'warnings.warn("use total", stacklevel=1)' in printed
    assert ">       return 1 / 0\n" in printed and "2 failed, 1 passed" in printed


def test_nothing_is_decompiled_until_a_line_is_asked_for(shop, installed, monkeypatch):
    requests = []
    request = _engine.request
    monkeypatch.setattr(_engine, "request", lambda *args, **fields: requests.append(args) or request(*args, **fields))
    assert "1 / 0" in formatted(lambda: 1 / 0)
    try:
        shop.total([])
    except ZeroDivisionError as error:
        summary = traceback.TracebackException.from_exception(error, lookup_lines=False)
    assert requests == []
    assert FAILING in "".join(summary.format()) and FAILING in formatted(lambda: shop.total([]))
    assert len(requests) == 1
    assert type(pickle.loads(pickle.dumps(summary.stack[-1].filename))) is str


def test_a_failure_never_reaches_the_program(shop, installed, monkeypatch):
    monkeypatch.setattr(_engine, "request", lambda *_, **__: 1 / 0)
    assert f"line {LINE}, in total\nZeroDivisionError" in formatted(lambda: shop.total([]))
    with pytest.raises(OSError, match="source"):
        inspect.getsource(shop.total)


def test_uninstall_puts_everything_back():
    owners = (sys, threading, linecache, inspect, traceback.StackSummary)
    before = [dict(vars(owner)) for owner in owners]
    pyckit.install()
    pyckit.install()
    assert [dict(vars(owner)) for owner in owners] != before
    pyckit.uninstall()
    assert [dict(vars(owner)) for owner in owners] == before
