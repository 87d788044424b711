import html
import re

import pytest
from conftest import PROJECT

manager = pytest.importorskip("jupyter_client.manager")


@pytest.fixture(scope="module")
def run():
    """Runs a cell in a real kernel, and gives its result by MIME type, or its error."""
    kernel, client = manager.start_new_kernel(startup_timeout=120)

    def run_cell(cell):
        messages = []
        client.execute_interactive(cell, output_hook=messages.append, timeout=120)
        contents = [each["content"] for each in messages if each["msg_type"] in ("execute_result", "error")]
        return contents[0].get("data", contents[0]) if contents else None

    try:
        assert run_cell("%load_ext pyckit\nimport pyckit\nexec('def f(x):\\n return \"<b>\" if x else 1')") is None
        yield run_cell
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)


def text_of(markup):
    return html.unescape(re.sub("<[^>]*>", "", markup))


@pytest.mark.parametrize(
    ("cell", "colored"),
    [
        ("pyckit.getsource(f)", "def"),
        ("pyckit.decompile(f)", "return"),
        ("pyckit.dis(f)", "LOAD_CONST"),
        ("pyckit.dis(f, format='asm')", "LOAD_CONST"),
        ("pyckit.diff(f, lambda x: 2)", "different"),
    ],
)
def test_results_are_highlighted(run, cell, colored):
    result = run(cell)
    assert re.search(f'<span style="[^"]+">{colored}', result["text/html"])
    assert text_of(result["text/html"]).startswith(result["text/plain"])
    assert "<b>" in result["text/plain"] and "<b>" not in result["text/html"]


def test_graphs_are_drawn(run):
    assert "<svg" in run("pyckit.cfg(f)")["image/svg+xml"]
    assert "<svg" in run("%%pyckit cfg --no-nested\nwhile x: x -= 1")["image/svg+xml"]


def test_the_magic_lists_a_cell_without_running_it(run):
    assert "[stack -1]" in run("%%pyckit --explain --depth 0\nnever_set = 1")["text/plain"]
    assert run("never_set")["ename"] == "NameError"


def test_the_magic_compares(run):
    assert run("%%pyckit\nx = 1 + 1\n---\nx = 3")["text/plain"].split("\n")[-1].startswith("different")
    cell = "%%pyckit diff --function a --function b\ndef a(): return 1\ndef b(): return 1"
    assert "equivalent" in run(cell)["text/plain"]
    assert "two parts" in run("%%pyckit diff\nx = 1")["evalue"]


def test_the_example_in_the_manual(run):
    cell = re.search(r"^%%pyckit[^`]*", (PROJECT / "docs" / "python.md").read_text(encoding="utf-8"), re.M)[0]
    assert "\ntime: " in run(cell)["text/plain"]


def test_tracebacks_get_recovered_lines(run):
    run("pyckit.install(); exec('def fails(x):\\n return 1 // x')")
    assert "return 1 // x" in re.sub(r"\x1b\[[\d;]*m", "", "".join(run("fails(0)")["traceback"]))


def test_a_class_from_a_cell(run):
    assert "def area(self):" in run("class C:\n    def area(self): return 2\npyckit.getsource(C)")["text/plain"]
