"""Prints the table for src/versions/tables/ that describes the interpreter running this script."""
from __future__ import print_function

import dis
import json
import opcode
import sys
from collections import OrderedDict

COLLECTIONS = "const name local free compare jrel jabs exc nargs".split()
PROBES = list(range(1024)) + [1 << bit for bit in range(10, 24)] + [0x12345]


def takes_argument(code):
    return code in dis.hasarg if hasattr(dis, "hasarg") else code >= dis.HAVE_ARGUMENT


def stack_effect(code, arg, jump):
    options = {"jump": jump} if sys.version_info >= (3, 8) else {}
    return dis.stack_effect(code, arg, **options)


def effect_formula(code, jump):
    """The simplest formula that gives dis.stack_effect for every probe; None where dis has no answer."""
    try:
        if not takes_argument(code):
            return stack_effect(code, None, jump)
        seen = dict((arg, stack_effect(code, arg, jump)) for arg in PROBES)
    except (AttributeError, ValueError):
        return None
    base, step = seen[0], seen[1] - seen[0]
    if all(effect == base + step * arg for arg, effect in seen.items()):
        return OrderedDict([("base", base), ("perArg", step)]) if step else base
    bits = [seen[1 << bit] - base for bit in range(24)]
    if all(effect == base + sum(w for bit, w in enumerate(bits) if arg >> bit & 1) for arg, effect in seen.items()):
        while bits[-1] == 0:
            bits.pop()
        return OrderedDict([("base", base), ("perBit", bits)])
    unusual = dict((arg, effect) for arg, effect in seen.items() if effect != base)
    assert len(unusual) == 1, "no formula fits " + dis.opname[code]
    return OrderedDict([("base", base), ("when", unusual)])


def describe(name, code):
    row = OrderedDict([("name", name), ("code", code)])
    groups = ["arg"] * takes_argument(code) + [g for g in COLLECTIONS if code in getattr(opcode, "has" + g, ())]
    effect, jump_effect = effect_formula(code, False), effect_formula(code, True)
    cache = getattr(opcode, "_cache_format", {}).get(name)
    if groups:
        row["groups"] = groups
    if effect is not None:
        row["effect"] = effect
    if jump_effect != effect:
        row["jumpEffect"] = jump_effect
    if cache:
        row["cache"] = cache
    return row


def magic_number():
    if sys.version_info < (3,):
        from imp import get_magic
        magic = get_magic()
    else:
        from importlib.util import MAGIC_NUMBER as magic
    low, high = bytearray(magic[:2])
    return low + 256 * high


def printable_runs():
    """Lengths of the alternating unprintable and printable runs of code points."""
    if sys.version_info < (3,):
        return [32, 95]
    runs, start, printable = [], 0, False
    for point in range(sys.maxunicode + 1):
        if chr(point).isprintable() != printable:
            runs.append(point - start)
            start, printable = point, not printable
    return runs


def main():
    common = getattr(opcode, "_common_constants", ())
    fields = [
        ("name", "%d.%d" % sys.version_info[:2]),
        ("magic", magic_number()),
        ("haveArgument", dis.HAVE_ARGUMENT),
        ("flagNames", OrderedDict(sorted(getattr(dis, "COMPILER_FLAG_NAMES", {}).items()))),
        ("comparisons", dis.cmp_op),
        ("binaryOperators", [symbol for _, symbol in getattr(opcode, "_nb_ops", ())]),
        ("unaryIntrinsics", getattr(opcode, "_intrinsic_1_descs", [])),
        ("binaryIntrinsics", getattr(opcode, "_intrinsic_2_descs", [])),
        ("specialMethods", getattr(opcode, "_special_method_names", [])),
        ("commonConstants", [getattr(value, "__name__", repr(value)) for value in common]),
        ("printableRuns", " ".join(map(str, printable_runs()))),
    ]
    print("// Generated from CPython %s by `npm run tables`. Do not edit." % sys.version.split()[0])
    print('import type { GeneratedTable } from "../table.js";\n')
    print("export const table: GeneratedTable = {")
    for key, value in fields:
        print("  %s: %s," % (key, json.dumps(value)))
    print("  opcodes: `[")
    rows = [json.dumps(describe(name, code)) for name, code in sorted(dis.opmap.items(), key=lambda item: item[1])]
    print("    " + ",\n    ".join(rows))
    print("  ]`,\n};")


main()
