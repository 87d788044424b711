"""Failures that need Python 3."""
import sys


def test_cause():
    try:
        {}["é"]
    except KeyError as error:
        raise ValueError("bad") from error


def test_cause_never_raised():
    raise ValueError(1) from KeyError(2)


def test_suppressed_context():
    try:
        {}[1]
    except KeyError:
        raise ValueError("alone") from None


def test_cyclic_chain():
    first, second = ValueError("first"), KeyError("second")
    first.__cause__, second.__cause__ = second, first
    raise first


def test_wide_characters():
    name = "é"; return "ü" + name + 1


def group():
    try:
        {}[1]
    except KeyError as error:
        inner = ExceptionGroup("inner", [error])
    outer = ExceptionGroup("outer", [ValueError("plain"), inner])
    outer.add_note("a note")
    raise outer


if __name__ == "__main__":
    globals()[sys.argv[1]]()
