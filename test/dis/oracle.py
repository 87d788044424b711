"""What the real dis module says about marshalled code objects."""
import dis
import marshal
import sys

try:
    from StringIO import StringIO
except ImportError:
    from io import StringIO

SIMPLE_FIELDS = """opname opcode baseopname baseopcode arg oparg argrepr offset start_offset cache_offset end_offset
line_number label is_jump_target jump_target""".split()
COLLECTIONS = "hasarg hasconst hasname haslocal hasfree hascompare hasjump hasjrel hasjabs hasexc".split()


def printed(function, *args, **options):
    before, sys.stdout = sys.stdout, StringIO()
    try:
        function(*args, **options)
        return sys.stdout.getvalue()
    finally:
        sys.stdout = before


def camel_case(name):
    first, _, second = name.partition("_")
    return first + second.title().replace("_", "")


def listings(blobs, function, options):
    return [printed(getattr(dis, function), marshal.loads(blob), **dict(options)) for blob in blobs]


def marked(blob, options):
    code = marshal.loads(blob)
    return [printed(dis.disassemble, code, offset, **dict(options)) for offset in range(0, len(code.co_code), 2)]


def describe_value(value):
    """In the form that the test gives an argval: built-ins by name, and numbers and constants by repr."""
    if isinstance(value, tuple):
        return [describe_value(item) for item in value]
    return repr(value.__name__ if callable(value) else value)


def describe_instruction(instruction):
    fields = dict((camel_case(name), getattr(instruction, name)) for name in SIMPLE_FIELDS if hasattr(instruction, name))
    if instruction.argval is not getattr(dis, "UNKNOWN", dis):
        fields["argval"] = describe_value(instruction.argval)
    if isinstance(instruction.starts_line, bool):
        fields["startsLine"] = instruction.starts_line
    else:
        fields["startsLine"] = instruction.starts_line is not None
        if fields["startsLine"]:
            fields["lineNumber"] = instruction.starts_line
    if hasattr(instruction, "positions"):
        fields["positions"] = instruction.positions
    if hasattr(instruction, "cache_info"):
        fields["cacheInfo"] = instruction.cache_info and [(n, s, data.hex()) for n, s, data in instruction.cache_info]
    return fields


def instructions(blobs, first_line, with_handlers):
    source = dis.Bytecode if with_handlers else dis.get_instructions
    return [list(map(describe_instruction, source(marshal.loads(blob), first_line=first_line))) for blob in blobs]


def code_infos(blobs):
    return [dis.code_info(marshal.loads(blob)) for blob in blobs]


def landmarks(blobs):
    codes = [marshal.loads(blob) for blob in blobs]
    return [(list(dis.findlinestarts(code)), dis.findlabels(code.co_code)) for code in codes]


def collections():
    used = set(dis.opmap.values())  # 3.12 has a number in hasfree that is no opcode
    found = dict((name, sorted(set(getattr(dis, name)) & used)) for name in COLLECTIONS if hasattr(dis, name))
    return dict(found, opmap=dis.opmap, cmpOp=dis.cmp_op, haveArgument=dis.HAVE_ARGUMENT, extendedArg=dis.EXTENDED_ARG,
                opname=dis.opname)


def stack_effects(cases):
    def effect(opcode, arg, jump):
        try:
            return dis.stack_effect(opcode, arg, **({} if jump is None else {"jump": jump}))
        except (TypeError, ValueError):
            return None

    return [effect(*case) for case in cases]
