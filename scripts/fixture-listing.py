"""Lists a fixture with the dis module of the interpreter that it is for."""
from __future__ import print_function

import dis
import marshal
import re
import sys
import types


class Capture(object):
    def __init__(self):
        self.parts = []
        self.write = self.parts.append


def print_listing(code):
    if sys.version_info >= (3, 7):
        return dis.dis(code)
    dis.disassemble(code)
    for child in code.co_consts:
        if isinstance(child, types.CodeType):
            print("\nDisassembly of %r:" % child)
            print_listing(child)


def listing(data):
    """The text of dis.dis for marshalled code, in UTF-8, with every address as 0x0."""
    saved, sys.stdout = sys.stdout, Capture()
    try:
        print_listing(marshal.loads(data))
        text = "".join(sys.stdout.parts)
    finally:
        sys.stdout = saved
    text = re.sub(r" at 0x[0-9a-fA-F]+, file", " at 0x0, file", text)
    return text if isinstance(text, bytes) else text.encode("utf-8")
