"""Compiles a test module as pytest does, with its `assert` statements rewritten."""
import marshal

from .compiling import compile_source
from .support import Isolation, trusted


def compile_rewritten(source):
    # type: (str) -> dict[str, object]
    """As `compile_source`, but with no `code` where this interpreter has no pytest 6 or later."""
    try:
        rewrite = trusted("_pytest.assertion.rewrite")
        if int(trusted("_pytest").__version__.split(".")[0]) < 6:
            return {}
    except Exception:  # A broken installation is as good as none.
        return {}
    plain = compile_source(source, "<string>", "exec", 0)
    if "problem" in plain:
        return plain
    with Isolation(), trusted("warnings").catch_warnings():
        trusted("warnings").simplefilter("ignore")
        tree = trusted("ast").parse(source)
        rewrite.rewrite_asserts(tree, source.encode("utf-8", "replace"), "<string>")
        return {"code": marshal.dumps(compile(tree, "<string>", "exec", 0, True))}
