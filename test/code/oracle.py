"""What a real interpreter says about code objects and .pyc files."""
import binascii
import ctypes
import marshal
import os
import py_compile
import shutil
import sys
import tempfile
import warnings

FIELDS = """argcount posonlyargcount kwonlyargcount nlocals stacksize flags code names varnames freevars cellvars
filename name qualname firstlineno exceptiontable""".split()


def hexadecimal(data):
    return binascii.hexlify(data).decode()


def lnotab(code):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return getattr(code, "co_lnotab", None)


def describe(code):
    found = dict((name, getattr(code, "co_" + name)) for name in FIELDS if hasattr(code, "co_" + name))
    found["linetable"] = code.co_linetable if sys.version_info >= (3, 10) else code.co_lnotab
    for name in {"code", "linetable", "exceptiontable"} & set(found):
        found[name] = hexadecimal(found[name])
    return dict(found, consts=len(code.co_consts))


def walk(code):
    return [code] + [each for value in code.co_consts if hasattr(value, "co_code") for each in walk(value)]


def fields(blobs):
    return [describe(code) for blob in blobs for code in walk(marshal.loads(blob))]


def empty(filename, name, line):
    new_empty = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_char_p, ctypes.c_char_p, ctypes.c_int)
    return describe(new_empty(("PyCode_NewEmpty", ctypes.pythonapi))(filename.encode(), name.encode(), line))


def describe_lines(code):
    line_at = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.py_object, ctypes.c_int)(("PyCode_Addr2Line", ctypes.pythonapi))
    found = {"lineAt": [line_at(code, offset) for offset in range(0, len(code.co_code), 2)]}
    if lnotab(code) is not None:
        found["lnotab"] = hexadecimal(lnotab(code))
    if hasattr(code, "co_lines"):
        found["lines"] = list(code.co_lines())
    if hasattr(code, "co_positions"):
        found["positions"] = list(code.co_positions())
    return found


def lines(blobs):
    return [describe_lines(marshal.loads(blob)) for blob in blobs]


def handlers(blobs):
    from dis import _parse_exception_table
    return [[entry._asdict() for entry in _parse_exception_table(marshal.loads(blob))] for blob in blobs]


def compiled(source, mtime):
    """The file that py_compile writes with each kind of header."""
    folder = tempfile.mkdtemp()
    try:
        path = os.path.join(folder, "module.py")
        with open(path, "wb") as file:
            file.write(source)
        os.utime(path, (mtime, mtime))
        files = {}
        for mode in getattr(py_compile, "PycInvalidationMode", [None]):
            py_compile.compile(path, path + "c", doraise=True, **({"invalidation_mode": mode} if mode else {}))
            with open(path + "c", "rb") as file:
                files[mode.name.lower().replace("_", "-") if mode else "timestamp"] = hexadecimal(file.read())
        return files
    finally:
        shutil.rmtree(folder)


def source_hashes(sources):
    from importlib.util import source_hash
    return [hexadecimal(source_hash(source)) for source in sources]
