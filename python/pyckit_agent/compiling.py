"""Compiles source."""
import marshal

from .streams import displayed
from .support import PY2, Isolation, Text, native, text, trusted

#: The names of sources that are in no file, and whose lines `linecache` was given.
remembered = set()


def source_for_python2(source):
    """2.7 refuses text that declares an encoding, so such text goes in as bytes of that encoding."""
    if isinstance(source, Text) and "coding" in source:
        declared = trusted("re").match(r"(?:[ \t\f]*(?:#.*)?\r?\n)??[ \t\f]*#.*?coding[:=][ \t]*([-\w.]+)", source)
        if declared:
            return source.encode(declared.group(1))
    return source


def compile_code(source, filename, mode, optimize=0):
    with Isolation():  # The compiler imports `unicodedata`, and PYTHONPATH may lead into the working directory.
        if PY2:  # Its level is fixed when it starts.
            return compile(source_for_python2(source), native(filename), mode, 0, True)
        return compile(source, filename, mode, 0, True, optimize)


def add_source_line(error, source):
    """After parsing, Python looks for the line on disk, where this source may not be."""
    if error.text is None and error.lineno and not (error.filename or "<").startswith("<"):
        lines = (source if isinstance(source, bytes) else source.encode("utf-8", "replace")).splitlines()
        if 0 < error.lineno <= len(lines):
            error.text = native(text(lines[error.lineno - 1])) + "\n"


def compile_source(source, filename, mode, optimize):
    try:
        code = compile_code(source, filename, mode, optimize)
        return {"code": marshal.dumps(code)}
    except Exception as caught:  # Also ValueError for a null byte, and RecursionError or MemoryError for deep nesting.
        error = caught
    error.__traceback__ = None
    problem = {"typeName": text(type(error).__name__)}
    if isinstance(error, SyntaxError):
        add_source_line(error, source)
        problem.update(reason=text(error.msg), line=error.lineno, column=error.offset)
    else:
        problem.update(reason=text(str(error)))
    problem["text"] = displayed(type(error), error, None)
    return {"problem": problem}


def remember_source(filename, source):
    filename, source = native(filename), native(source)
    lines = [line + "\n" for line in source.split("\n")]
    # An entry with no time of modification is never dropped as stale.
    trusted("linecache").cache[filename] = len(source), None, lines, filename
    remembered.add(filename)


def parses(source):
    only_syntax_tree = 0x400
    try:
        with Isolation():
            compile(source_for_python2(source) if PY2 else source, "<string>", "exec", only_syntax_tree, True)
    except (SyntaxError, ValueError, TypeError, MemoryError, RuntimeError):
        return False
    return True
