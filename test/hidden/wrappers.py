"""Wraps a program in each of the ways that people do. It runs on Python 2.7 and 3."""
import base64
import binascii
import bz2
import codecs
import gzip
import io
import marshal
import sys
import zlib

PY2 = sys.version_info[0] == 2


def gzipped(data):
    out = io.BytesIO()
    with gzip.GzipFile(fileobj=out, mode="wb") as file:
        file.write(data)
    return out.getvalue()


def xor(data, key):
    return bytes(bytearray(byte ^ bytearray(key)[at % len(key)] for at, byte in enumerate(bytearray(data))))


def code_call(code):
    names = "argcount posonlyargcount kwonlyargcount nlocals stacksize flags code consts names varnames filename name"
    names += " qualname firstlineno linetable exceptiontable" if sys.version_info >= (3, 10) else " firstlineno lnotab"

    def spell(value):
        if isinstance(value, type(code)):
            return code_call(value)
        return "(%s)" % "".join(spell(item) + ", " for item in value) if isinstance(value, tuple) else repr(value)

    fields = [name for name in (names + " freevars cellvars").split() if hasattr(code, "co_" + name)]
    return "C(%s)" % ", ".join(spell(getattr(code, "co_" + name)) for name in fields)


def spellings(text):
    data = text.encode("utf-8")
    text = data if PY2 else text
    code = compile(text, "program.py", "exec", 0, 1)
    dump = marshal.dumps(code)
    b64 = base64.b64encode
    packed = b64(zlib.compress(dump))
    native = (lambda value: value) if PY2 else (lambda value: value.decode("latin-1"))
    half = len(packed) // 2
    plain = native(b64(data))
    quarter = len(plain) // 4
    escaped = lambda word: "".join("\\x%02x" % ord(letter) for letter in word)
    deflater = zlib.compressobj(9, zlib.DEFLATED, -15)

    yield "marshal", "import marshal\nexec(marshal.loads(%r))" % dump
    yield "packed", "import marshal, zlib, base64\nexec(marshal.loads(zlib.decompress(base64.b64decode(%r))))" % packed
    yield "one line", "import base64;exec(base64.b64decode(%r))" % plain
    yield "aliases", "import marshal as m, zlib as z\nfrom base64 import b64decode as d\nrun = lambda c: eval(c)\nrun(m.loads(z.decompress(d(%r))))" % packed
    yield "star import", "from base64 import *\nfrom zlib import *\nfrom marshal import *\nexec(loads(decompress(b64decode(%r))))" % packed
    yield "__import__", "exec(__import__('marshal').loads(__import__('zlib').decompress(__import__('base64').b64decode(%r))))" % packed
    yield "importlib", "import importlib\nb = importlib.import_module('base' + '64')\nexec(getattr(b, 'edoced46b'[::-1])(%r))" % plain
    yield "reversed lambda", "_ = lambda __ : __import__('zlib').decompress(__import__('base64').b64decode(__[::-1]));exec((_)(%r))" % b64(zlib.compress(data))[::-1]
    yield "variables", "# Protected\nimport base64, marshal, zlib\na = %r\nb = %r\na += b\nc = base64.b64decode(a)\nc = zlib.decompress(c)\ncode = marshal.loads(c)\nexec(code)\ndel a, b, c" % (packed[:half], packed[half:])
    yield "helper", "import base64, zlib\ndef unpack(s): return zlib.decompress(base64.b64decode(s))\nexec(unpack(%r))" % b64(zlib.compress(data))
    yield "long helper", "def unpack(data, rounds=2):\n    'Decodes.'\n    import base64\n    for _ in range(rounds):\n        data = base64.b64decode(data)\n    return data\n\nexec(unpack(data=%r))" % b64(b64(data))
    yield "helper that runs", "import marshal\ndef run(data):\n    exec(marshal.loads(data), globals())\nrun(%r)" % dump
    yield "eval of compile", "import base64\neval(compile(base64.b64decode(%r), '<string>', 'exec'))" % plain
    yield "keywords", "import base64\nexec(compile(source=base64.b64decode(s=%r).decode(encoding='utf-8').encode('utf-8'), filename='x', mode='exec'))" % plain
    yield "base32", "import base64\nexec(base64.b32decode(%r))" % base64.b32encode(data)
    yield "base16", "import base64\nexec(base64.b16decode(%r))" % base64.b16encode(data)
    yield "urlsafe", "import base64, marshal\nexec(marshal.loads(base64.urlsafe_b64decode(%r)))" % base64.urlsafe_b64encode(dump)
    yield "lines of base64", "import base64\nblob = b'''\n%s'''\nexec(base64.b64decode(blob))" % native(codecs.encode(data, "base64"))
    yield "adjacent strings", "import base64\nexec(base64.b64decode(\n    %r  # first\n    %r\n))" % (plain[:9], plain[9:])
    yield "unhexlify", "from binascii import unhexlify\nexec(unhexlify(%r))" % binascii.hexlify(data)
    yield "a2b_base64", "import binascii\nexec(binascii.a2b_base64(%r))" % plain
    yield "bz2", "import bz2, marshal\nexec(marshal.loads(bz2.decompress(%r)))" % bz2.compress(dump)
    yield "raw deflate", "import zlib\nexec(zlib.decompress(%r, -zlib.MAX_WBITS))" % (deflater.compress(data) + deflater.flush())
    yield "gzip by zlib", "import zlib\nexec(zlib.decompress(%r, 16 + 15))" % gzipped(data)
    yield "GzipFile", "import gzip, io\nwith gzip.GzipFile(fileobj=io.BytesIO(%r)) as f:\n    source = f.read()\nexec(source)" % gzipped(data)
    yield "rot13", "import codecs\nexec(codecs.decode(%r, 'rot13'))" % codecs.encode(text, "rot13")
    yield "codecs", "import codecs\nexec(codecs.decode(codecs.decode(%r, 'hex'), 'zlib_codec'))" % binascii.hexlify(zlib.compress(data))
    yield "magic and joy", "import base64, codecs\nmagic = %r\nlove = %r\ngod = %r\njoy = '%s'\ntrust = eval('%s') + eval('%s') + eval('%s')\neval(compile(base64.b64decode(eval('%s')),'<string>','exec'))" % (
        plain[:quarter], codecs.encode(plain[quarter:half], "rot13"), plain[half:], escaped("rot13"),
        escaped("magic"), escaped("codecs.decode(love, joy)"), escaped("god"), escaped("trust"))
    yield "reversal", "exec(%r[::-1])" % text[::-1]
    yield "reversed", "exec(''.join(reversed(%r)))" % text[::-1]
    yield "every other", "exec(%r[1::2])" % "".join("x" + letter for letter in text)
    yield "join", "parts = %r\nexec('\\n'.join(parts[::-1]))" % text.split("\n")[::-1]
    yield "escapes", "exec('%s')" % escaped(text)
    yield "sum of chr", "exec(%s)" % "+".join("chr(%d)" % ord(letter) for letter in text)
    yield "map of chr", "exec(''.join(map(chr, %r)))" % [ord(letter) for letter in text]
    yield "shifted", "exec(''.join([chr(n - 7) for n in %r]))" % (tuple(ord(letter) + 7 for letter in text),)
    yield "split numbers", "exec(''.join(chr(int(n, 2)) for n in %r.split(' ')))" % " ".join(bin(ord(letter))[2:] for letter in text)
    yield "percent", "exec('%%c' * %d %% %r)" % (len(text), tuple(ord(letter) for letter in text))
    yield "xor", "exec(''.join(chr(ord(c) ^ 42) for c in %r))" % native(xor(data, b"*"))
    yield "xor with a key", "import marshal\nkey = bytearray(b'secret')\ndata = bytearray(%r)\nexec(marshal.loads(bytes(bytearray(b ^ key[i %% len(key)] for i, b in enumerate(data)))))" % xor(dump, b"secret")
    yield "xor with cycle", "from itertools import cycle\nexec(''.join(chr(ord(a) ^ ord(b)) for a, b in zip(%r, cycle('key'))))" % native(xor(data, b"key"))
    yield "xor in place", "data = bytearray(%r)\nfor i in range(len(data)):\n    data[i] ^= 0x55\nexec(bytes(data))" % xor(data, b"U")
    yield "xor in a loop", "def decode(text, key):\n    out = []\n    i = 0\n    while i < len(text):\n        out.append(chr(ord(text[i]) ^ key))\n        i += 1\n    return ''.join(out)\nexec(decode(%r, 1 << 2))" % native(xor(data, b"\4"))
    yield "replace", "import base64\nexec(base64.b64decode(%r.replace('!', 'A').strip()))" % (" " + plain.replace("A", "!"))
    yield "dict of parts", "import base64\nd = {'a': %r, 2: %r}\nexec(base64.b64decode(d['a'] + d[2]))" % (plain[:7], plain[7:])
    yield "a whole pyc", "import marshal\nexec(marshal.loads(%r[16:]))" % (b"\0" * 16 + dump)
    yield "marshalled source", "import marshal\nexec(marshal.loads(%r))" % marshal.dumps(text)
    yield "FunctionType", "import marshal, types\ntypes.FunctionType(marshal.loads(%r), globals())()" % dump
    yield "CodeType", "from types import CodeType as C\nexec(%s)" % code_call(code)
    yield "type of a lambda", "C = type((lambda: 0).__code__)\ntype(lambda: 0)(%s, globals())()" % code_call(code)
    yield "own globals", "import marshal\nexec(marshal.loads(%r), {'__name__': '__main__'})" % dump
    yield "two steps", "exec('import base64')\nexec(%r)" % ("exec(base64.b64decode(%r))" % plain)
    if PY2:
        yield "statement", "import marshal\nexec marshal.loads(%r)" % dump
        yield "statement with in", "exec %r.decode('base64') in globals()" % plain
        yield "decode chain", "exec(%r.decode('hex').decode('base64').decode('zlib'))" % zlib.compress(data).encode("base64").encode("hex")
        yield "decode rot13", "exec %r.decode('rot13')" % text.encode("rot13")
        yield "long numbers", "exec ''.join(chr(n / 2) for n in %r)" % [long(2 * ord(letter)) for letter in text]
        return
    import lzma

    yield "base85", "import base64\nexec(base64.b85decode(%r))" % base64.b85encode(data)
    yield "ascii85", "import base64, marshal\nexec(marshal.loads(base64.a85decode(%r)))" % base64.a85encode(dump)
    yield "fromhex", "exec(bytes.fromhex(%r).decode())" % data.hex()
    yield "bytes of a list", "exec(bytes(%r))" % list(data)
    yield "gzip", "import gzip\nexec(gzip.decompress(%r))" % gzipped(data)
    yield "xz", "import lzma, marshal\nexec(marshal.loads(lzma.decompress(%r)))" % lzma.compress(dump)
    yield "lzma", "import lzma\nexec(lzma.decompress(%r))" % lzma.compress(data, lzma.FORMAT_ALONE)
    yield "getattr of builtins", "getattr(__import__('builtins'), 'ex' + 'ec')(%r[::-1])" % text[::-1]
    yield "dict of builtins", "import builtins\n_ = builtins.__dict__['cexe'[::-1]]\n_(%r[::-1])" % text[::-1]
    yield "f-string", "import base64\na, b = %r, %r\nexec(base64.b64decode(f'{a}{b}'))" % (plain[:7], plain[7:])
    yield "big integer", "exec((%s).to_bytes(%d, 'little'))" % (hex(int.from_bytes(data, "little")), len(data))
    yield "translate", "exec(%r.translate(str.maketrans('ea', 'ae')))" % text.translate(str.maketrans("ae", "ea"))
    yield "utf-16", "exec(bytes(%r, 'u16')[2:])" % (data + b"\n" * (len(data) % 2)).decode("utf-16-le")
    yield "other letters", u"\U0001d626\U0001d639\U0001d626\U0001d624(%r[::-1])" % text[::-1]


def output_of(source):
    class Capture(list):
        write = list.append

    saved, sys.stdout = sys.stdout, Capture()
    try:
        eval(compile(source, "<test>", "exec", 0, 1), {"__name__": "__main__"})
        return "".join(sys.stdout)
    finally:
        sys.stdout = saved


def wrappers(text):
    """Each wrapper with its name, as source and compiled. Running it has to print what the program does."""
    found = []
    for name, source in spellings(text):
        assert output_of(source) == output_of(text), name
        text_of = (lambda value: value.decode("ascii")) if PY2 else str
        found.append((text_of(name), text_of(source), compile(source, "wrapper.py", "exec", 0, 1)))
    return tuple(found)
