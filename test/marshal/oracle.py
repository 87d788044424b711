"""What the real marshal module and repr say."""
import binascii
import marshal
import sys

if hasattr(sys, "set_int_max_str_digits"):
    sys.set_int_max_str_digits(0)


def hexadecimal(data):
    return binascii.hexlify(data).decode()


def values():
    shared = ("shared", 1.5)
    found = [None, True, False, Ellipsis, StopIteration, 0, 1, -1, 2 ** 31 - 1, 2 ** 31, -2 ** 31, -2 ** 31 - 1,
             0xFFFFFFFF, 2 ** 62, 2 ** 63, -2 ** 63, 2 ** 64 - 2 ** 64, 7 ** 300, -2 ** 150,
             1.0, 0.0, -0.0, 0.1, 1e22, 1e999, -1e999, float("nan"), 1j, complex(-0.0, 1e999), complex(1.5, -0.0),
             b"", b"\x00\xff'", "", "name", "two words", "n" * 300, "- " * 300, u"\xe9", u"\u20ac\U0001f40d", u"\ud800",
             u"\udc00\ud800", u"\ufeffmark", (), (1, 1.0, True), (0.0, -0.0), tuple(range(300)), [], [shared, shared, [shared]],
             {}, {"key": {1: [None]}}, set(), {1}, frozenset(), (frozenset([shared]),) * 2, ("name", "name", "other", "name")]
    if sys.version_info >= (3,):
        found += [chr(0xD83D) + chr(0xDC0D), sys.intern("gr\xf6\xdfe")]
    if sys.version_info >= (3, 14):
        found += [slice(1, None, shared), (slice(shared),) * 2]
    if sys.version_info >= (3, 15):
        found += [frozendict(), (frozendict(key=shared), shared)]
    return found


def dumped():
    """Each value in each format that can hold it, with the repr of what loading that gives."""
    cases = []
    for value in values():
        for number in range(marshal.version + 1):
            try:
                data = marshal.dumps(value, number)
            except ValueError:
                continue
            cases.append((hexadecimal(data), repr(marshal.loads(data))))
    return cases


def reprs(blobs):
    return [repr(marshal.loads(blob)) for blob in blobs]


def rewritten(blobs):
    return [hexadecimal(marshal.dumps(marshal.loads(blob))) for blob in blobs]


def refused(blobs):
    def is_refused(blob):
        try:
            marshal.loads(blob)
        except (EOFError, TypeError, ValueError):
            return True
        return False

    return list(map(is_refused, blobs))
