"""Facts about the running interpreter, found by looking rather than by its version number."""
import __future__

import dis
import marshal
import opcode
import struct

try:
    from importlib.util import MAGIC_NUMBER
except ImportError:
    MAGIC_NUMBER = __import__("imp").get_magic()


def facts():
    code = facts.__code__
    traits = {
        "magic": struct.unpack("<H", MAGIC_NUMBER[:2])[0],
        "marshalFormat": marshal.version,
        "isPython2": str is bytes,
        "hasPositionalOnly": hasattr(code, "co_posonlyargcount"),
        "hasQualname": hasattr(code, "co_qualname"),
        "hasExceptionTable": hasattr(code, "co_exceptiontable"),
        "hasLocalsPlus": hasattr(code, "_varname_from_oparg"),
        "hasNullSlot": "PUSH_NULL" in dis.opmap,
        "hasNoFreeFlag": bool(code.co_flags & 0x40),
        "hasDocstringFlag": "HAS_DOCSTRING" in getattr(dis, "COMPILER_FLAG_NAMES", {}).values(),
    }
    entries = getattr(opcode, "_inline_cache_entries", {})
    caches = zip(dis.opname, entries) if isinstance(entries, list) else entries.items()
    flags = [(name, getattr(__future__, name).compiler_flag) for name in __future__.all_feature_names]
    return {
        "traits": traits,
        "caches": dict((name, count) for name, count in caches if count),
        "futures": dict((name.replace("FLUFL", "BDFL"), flag) for name, flag in flags if flag > 0x1000),
    }
