"""Prints the seconds that the `bytecode` package needs to convert every code object in a folder and back, its release,
and how many it gave up on; prints nothing where the package is missing: time_round_trip.py FOLDER"""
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
seconds, failures = 0.0, 0
for code in codes:
    start = time.perf_counter()
    try:
        bytecode.Bytecode.from_code(code).to_code()
        seconds += time.perf_counter() - start
    except Exception:
        failures += 1
print(seconds, bytecode.__version__, failures)
