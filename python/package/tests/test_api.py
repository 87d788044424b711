import ast
import contextlib
import dis
import io
import os
import pickle
import platform
import sys
import zipfile
from pathlib import Path

import pytest
from conftest import PROJECT, SHOP, executed

import pyckit

FIXTURES = PROJECT / "test" / "fixtures"


def add(a, b=1):
    return a + b


def plus(a, b=1):
    # The same code, under another name.
    return a + b


def subtract(a, b=1):
    return a - b


@pytest.mark.parametrize("kind", [str, Path, lambda name: Path(name).read_bytes(), lambda _: sys.modules["shop"]])
def test_decompile_takes_paths_bytes_and_objects(shop, kind):
    result = pyckit.decompile(kind("shop.pyc"))
    assert ast.dump(ast.parse(result.source)) == ast.dump(ast.parse(SHOP))
    assert (result.verdict, result.checked_with) == ("verified", platform.python_version())
    assert {each.qualname: each.verdict for each in result.functions}["Basket.first"] == "verified"
    assert pickle.loads(pickle.dumps(result)) == result


def test_decompile_has_the_options_of_the_command(shop):
    assert pyckit.decompile("shop.pyc", function="Basket.first", check=False).source.startswith("@property\n")
    assert pyckit.decompile(add, check=False).verdict == "unchecked"
    assert pyckit.decompile(add, keep_lines=True).source.split("\n")[add.__code__.co_firstlineno] == "    return a + b"


def test_another_version_says_how_to_check_it():
    for _ in range(2):
        result = pyckit.decompile(FIXTURES / "2.7" / "python2.pyc")
        assert (result.python, result.verdict, "print " in result.source) == ("2.7", "unchecked", True)
        assert "pyckit pythons --install 2.7" in "".join(result.notes)


def test_dis_is_that_of_python():
    for obj in (add, "x = y + 1"):
        with contextlib.redirect_stdout(io.StringIO()) as expected:
            dis.dis(obj)
        assert pyckit.dis(obj) == expected.getvalue()
    assert "PRINT_ITEM" in pyckit.dis(FIXTURES / "2.7" / "python2.pyc")
    assert pyckit.dis(add, format="asm").startswith(".pyasm 1")
    assert "# [stack " in pyckit.dis(add, explain=True, show_offsets=True)
    assert "assert" not in pyckit.decompile("assert x, 1", optimize=1).source


def test_a_class_stands_for_its_methods():
    cls = executed("class C:\n def one(self): return 1\n @property\n def two(self): return 2")["C"]
    assert [line for line in pyckit.dis(cls).split("\n") if "Dis" in line] == [
        "Disassembly of one:",
        "Disassembly of two:",
    ]
    assert pyckit.verify(cls)


def test_cfg():
    assert pyckit.cfg(add, format="dot").startswith("digraph")


def test_diff(shop):
    assert pyckit.diff(add, add).verdict == "identical"
    assert pyckit.diff(add, plus).verdict == "equivalent"
    assert pyckit.diff("not x in y", "x not in y").verdict != "different"
    assert pyckit.diff(shop, "shop.pyc").verdict == "identical"
    assert pyckit.diff(shop.old, "shop.pyc", function="old").verdict == "identical"
    result = pyckit.diff(add, subtract)
    assert result.verdict == "different" and result.functions[0].difference
    assert "different: " in str(result)


def test_verify():
    assert pyckit.verify(add) == pyckit.Verification(True, [])
    result = pyckit.verify(add.__code__.replace(co_stacksize=1))
    assert not result and result.problems[0].function == "add" and "stack" in result.problems[0].message


@pytest.mark.parametrize("kind", [str, lambda name: Path(name).read_bytes()])
def test_restore(sourceless, python, kind):
    with zipfile.ZipFile("app.pyz", "w") as archive:
        archive.write(sourceless("shop", SHOP), "shop.pyc")
        archive.write(sourceless("main", "import shop; print(shop.double(4))"), "__main__.pyc")
    result = pyckit.restore(kind("app.pyz"), Path("out"))
    assert pyckit.RestoredModule("shop.py", "verified") in result.modules
    assert python(os.path.join("out", result.entry_points[0])).stdout == "8\n"
    with pytest.raises(OSError, match="exist"):
        pyckit.restore("app.pyz", "out")
    assert pyckit.restore("app.pyz", "out", force=True, check=False).modules[0].verdict == "unchecked"


def test_restore_takes_a_module(shop):
    assert pyckit.restore(shop, "out").modules == [pyckit.RestoredModule("shop.py", "verified")]


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: pyckit.decompile("missing.pyc"), FileNotFoundError, "missing.pyc"),
        (lambda: pyckit.dis("no such/file.pyc"), FileNotFoundError, "file.pyc"),
        (lambda: pyckit.diff(add, "missing.pyc"), FileNotFoundError, "missing.pyc"),
        (lambda: pyckit.restore("missing.exe", "out"), FileNotFoundError, "missing.exe"),
        (lambda: pyckit.decompile(b"\0\1\2\3" * 9), ValueError, "<bytes>"),
        (lambda: pyckit.decompile(b""), ValueError, "empty"),
        (lambda: pyckit.verify(FIXTURES), ValueError, "name it"),
        (lambda: pyckit.diff(FIXTURES, FIXTURES), ValueError, "folder"),
        (lambda: pyckit.dis(add, colour=True), ValueError, "show_caches"),
        (lambda: pyckit.dis(add, depth=-1), ValueError, "whole number"),
        (lambda: pyckit.dis(add.__code__.replace(co_consts=(len,))), ValueError, "marshal"),
        (lambda: pyckit.dis("def ("), SyntaxError, "syntax"),
        (lambda: pyckit.dis("x = 1", python="3.6"), LookupError, "--install 3.6"),
        (lambda: pyckit.dis(len), TypeError, "no Python code"),
    ],
)
def test_errors_are_ordinary_exceptions(call, kind, message):
    with pytest.raises(kind, match=message) as caught:
        call()
    assert isinstance(caught.value, pyckit.Error)
    assert pyckit.verify(add)


def test_every_public_name_is_there():
    assert {"getsource", "Error", "install"} <= {*pyckit.__all__} <= {*dir(pyckit)}
    assert all(getattr(pyckit, name).__doc__ for name in pyckit.__all__)
