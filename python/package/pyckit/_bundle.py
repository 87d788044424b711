"""What the wheel carries beside this package: Node.js, and the npm package that is the engine."""

from __future__ import annotations

import os
import sys

_HERE = os.path.dirname(os.path.abspath(__file__))
_NODE = os.path.join(_HERE, "node", "bin", "node.exe" if sys.platform == "win32" else "node")
_ENGINE = os.path.join(_HERE, "engine")

_SCRIPT = os.path.join(_ENGINE, "dist", "cli", "main.js")

COMMAND = (_NODE, _SCRIPT)
# The engine's requests are small, so most of its code would otherwise stay in V8's interpreter.
ENGINE_COMMAND = (_NODE, "--always-sparkplug", "--no-lazy-feedback-allocation", _SCRIPT, "--engine")


def environment() -> dict[str, str]:
    variables = dict(os.environ)
    # These are meant for the user's own Node.js, which may be another release.
    for name in ("NODE_OPTIONS", "NODE_EXTRA_CA_CERTS", "NODE_ICU_DATA"):
        variables.pop(name, None)
    # The executable of a frozen program is that program, not an interpreter.
    if sys.executable and not getattr(sys, "frozen", False):
        variables["PYCKIT_HOST_PYTHON"] = sys.executable
    return variables


def cannot_start(error: OSError) -> str:
    return f"cannot start {_NODE}: {error.strerror}; install pyckit's wheel for this platform again"


def version() -> str:
    import json

    with open(os.path.join(_ENGINE, "package.json"), encoding="utf-8") as file:
        return str(json.load(file)["version"])
