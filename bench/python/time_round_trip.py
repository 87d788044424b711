"""Prints the seconds that the `bytecode` package needs to convert every code object in a folder and back, and its
release; prints nothing where the package is missing: time_round_trip.py FOLDER"""
import marshal
import sys
import time
from pathlib import Path
from types import CodeType

sys.path.append("/usr/lib/python3/dist-packages")  # where Debian's python3-bytecode is
try:
    import bytecode
except ImportError:
    sys.exit()

codes = [marshal.loads(path.read_bytes()[16:]) for path in Path(sys.argv[1]).rglob("*.pyc")]
for code in codes:
    codes.extend(constant for constant in code.co_consts if isinstance(constant, CodeType))
start = time.perf_counter()
for code in codes:
    bytecode.Bytecode.from_code(code).to_code()
print(time.perf_counter() - start, bytecode.__version__)
