"""Runs beside python-code-data: `code-data.py PACKAGE_PATH FOLDER`.

For each N.pyc in the folder it loads pyckit's N.ours.json and N.ours-normal.json and writes the code that the package
makes of them, and it writes the package's own JSON.
"""
import json
import marshal
import os
import sys
from pathlib import Path

sys.dont_write_bytecode = True
sys.path += sys.argv[1].split(os.pathsep)
from code_data import CodeData  # noqa: E402


def attempt(path, make):
    try:
        path.write_bytes(make())
    except Exception as error:
        Path(f"{path}.error").write_text(f"{type(error).__name__}: {error}"[:200], errors="replace")


def assembled(path):
    return marshal.dumps(CodeData.from_json_data(json.loads(path.read_bytes())).to_code())


def as_json(code, normal):
    data = CodeData.from_code(code)
    return json.dumps((data.normalize() if normal else data).to_json_data()).encode()


for pyc in Path(sys.argv[2]).glob("*.pyc"):
    code = marshal.loads(pyc.read_bytes()[16:])
    for form in ("", "-normal"):
        attempt(pyc.with_suffix(f".theirs{form}.json"), lambda: as_json(code, form != ""))
        attempt(pyc.with_suffix(f".ours{form}.marshal"), lambda: assembled(pyc.with_suffix(f".ours{form}.json")))
