import ast
import collections
import dataclasses
import importlib
import inspect
import sys
import textwrap
import types
import zipfile

import pytest
from conftest import SHOP, executed

import pyckit


def tree(source):
    return ast.dump(ast.parse(textwrap.dedent(source)))


def original(name):
    return ast.dump(ast.Module([node for node in ast.walk(ast.parse(SHOP)) if getattr(node, "name", "") == name], []))


@pytest.mark.parametrize("obj", [tree, textwrap, textwrap.TextWrapper, textwrap.TextWrapper.fill])
def test_real_source_is_returned_as_it_is(obj):
    assert pyckit.getsource(obj) == inspect.getsource(obj)


def test_the_parts_of_a_sourceless_module(shop):
    assert tree(pyckit.getsource(shop)) == tree(SHOP)
    assert tree(pyckit.getsource(shop.total)) == original("total")
    assert tree(pyckit.getsource(shop.Basket)) == original("Basket")
    assert tree(pyckit.getsource(shop.Basket().__init__)) == original("__init__")
    assert tree(pyckit.getsource(shop.Basket.first)) == original("first")
    assert tree(pyckit.getsource(shop.total.__code__)) == original("wrapper")
    assert pyckit.getsource(shop.double) == "lambda value, by=2: value * by\n"


def test_postponed_annotations(sourceless):
    source = "def f(a: A | None) -> list[A]:\n    def g(b: B):\n        return b\n    return g"
    sourceless("later", f"from __future__ import annotations\n{source}")
    for function in (
        importlib.import_module("later").f,
        executed(f"from __future__ import annotations\n{source}")["f"],
    ):
        assert tree(pyckit.getsource(function)) == tree(source)


def test_a_frame_and_a_traceback(shop):
    with pytest.raises(IndexError) as caught:
        _ = shop.Basket().first
    trace = caught.tb.tb_next
    assert tree(pyckit.getsource(trace)) == tree(pyckit.getsource(trace.tb_frame)) == original("first")


def test_a_module_in_a_zip(sourceless, monkeypatch):
    with zipfile.ZipFile("packed.zip", "w") as archive:
        archive.write(sourceless("zipped", SHOP), "zipped.pyc")
    monkeypatch.syspath_prepend("packed.zip")
    assert tree(pyckit.getsource(importlib.import_module("zipped").total)) == original("total")


def test_a_module_that_was_replaced_on_disk(shop, sourceless):
    sourceless("shop", "def total(prices): return 0")
    assert "sum(prices)" in pyckit.getsource(shop.total)
    assert tree(pyckit.getsource(importlib.reload(shop).total)) == tree("def total(prices): return 0")


@pytest.mark.parametrize(
    "source",
    [
        "def f(a, b=1, /, *rest: int, c: str = 'x', d=(), **more) -> list:\n    return [a, b, c]",
        "def f(a=MISSING, b=len, c=os.path, d=float('inf')):\n    '''Text.'''\n    return os.getcwd()",
        "async def f(items):\n    async for item in items:\n        yield item",
        "def f(constructor, toString=None):\n    return 'é😀'",
    ],
)
def test_a_function_from_exec_has_its_signature(source):
    function = executed(f"import os\nMISSING = object()\n{source}")["f"]
    assert tree(pyckit.getsource(function)) == tree(source.replace("os.path", "..."))


@pytest.mark.skipif(sys.version_info < (3, 12), reason="needs type parameters")
def test_a_generic_function():
    source = "def f[T: int, *Ts](x: T) -> T:\n    return T(x)\n"
    assert pyckit.getsource(executed(source)["f"]) == source


def test_a_named_tuple():
    pair = executed("import typing\nclass Pair(typing.NamedTuple):\n a: int\n b: str = 'b'\n def c(self): return 3")[
        "Pair"
    ]
    rebuilt = executed(f"import typing\n{pyckit.getsource(pair)}")["Pair"]
    assert (rebuilt(1), rebuilt(1).c(), rebuilt._fields) == ((1, "b"), 3, ("a", "b"))


def test_a_closure_and_a_lambda_from_exec_come_alone():
    inner = executed("def outer(n):\n  def inner(x):\n    return x + n\n  return inner")["outer"](1)
    assert pyckit.getsource(inner) == "def inner(x):\n    return x + n\n"
    assert pyckit.getsource(eval("lambda x, y=3: x ** y")) == "lambda x, y=3: x ** y\n"


def test_generated_methods():
    point = dataclasses.make_dataclass("Point", [("x", int), ("y", int, 5)])
    source = pyckit.getsource(point.__init__)
    assert tree(source) == tree("def __init__(self, x: int, y: int = 5) -> None:\n self.x = x\n self.y = y")
    assert "other.__class__ is self.__class__" in pyckit.getsource(point.__eq__)
    assert "_tuple_new(_cls, (a, b))" in pyckit.getsource(collections.namedtuple("Pair", "a b").__new__)


CLASS = '''
import abc, enum

class Shape(dict, metaclass=abc.ABCMeta):
    """A shape."""
    sides: int = 3

    class Kind(enum.Enum):
        FLAT = 1

    def __hide(self):
        """Two
    lines."""
        return self.sides

    def show(self, scale=2):
        return self.__hide() * scale + len(super().keys())

    @property
    def name(self):
        return "shape"

    @classmethod
    def make(cls):
        return cls()
'''


def check_shape(source):
    shape, before = executed(f"import abc, enum\n{source}")["Shape"], executed(CLASS)["Shape"]
    assert (shape.make().show(), shape().name, shape.Kind.FLAT.value) == (6, "shape", 1)
    assert (shape.__doc__, shape._Shape__hide.__doc__) == (before.__doc__, before._Shape__hide.__doc__)
    assert (type(shape), shape.__bases__, shape.__annotations__) == (type(before), (dict,), {"sides": int})


def test_a_class_from_exec_is_rebuilt():
    check_shape(pyckit.getsource(executed(CLASS)["Shape"]))


def test_a_module_from_exec_is_rebuilt():
    module = types.ModuleType("made")
    exec(CLASS, vars(module))
    check_shape(pyckit.getsource(module))


def test_the_lines_of_another_file_are_not_taken():
    namespace = {"__name__": __name__}
    exec(compile("def stray(): return 1\nclass Stray: size = 2", __file__, "exec"), namespace)
    assert pyckit.getsource(namespace["stray"]) == "def stray():\n    return 1\n"
    assert "size = 2" in pyckit.getsource(namespace["Stray"])


def test_at_the_prompt(python):
    typed = "import pyckit\ndef f(x=1):\n  return x+2\n\nclass C:\n  size=4\n\n"
    printed = python("-i", stdin=f"{typed}print(pyckit.getsource(f), pyckit.getsource(C), sep='')\n").stdout
    assert "returnx+2" in printed.replace(" ", "") and "size=4" in printed.replace(" ", "")


def test_exec_under_dash_c(python):
    printed = python("-c", "def f(): return 1\nexec('def f(): return 2')\nimport pyckit; print(pyckit.getsource(f))")
    assert printed.stdout == "def f():\n    return 2\n\n"


@pytest.mark.parametrize("obj", [len, int, sys, 3, "text", None, collections.deque])
def test_what_has_no_python_code_is_refused(obj):
    with pytest.raises(TypeError, match="has no Python code") as caught:
        pyckit.getsource(obj)
    assert isinstance(caught.value, pyckit.Error)
