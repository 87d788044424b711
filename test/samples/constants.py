# coding: utf-8
"""Constants of every type, among them some that compare equal and yet differ. Valid on every version."""


def equal_but_different():
    return [1, 1.0, True, 0, 0.0, -0.0, False, 0j, -0j, (1, 2), (1.0, 2), (True, 2), (0.0,), (-0.0,), "a", b"a", u"a"]


def numbers():
    return [255, 256, -1, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF, -0x80000000, 0x10000000000000000, -123456789012345678901,
            0.1, 1e16, 1e-5, 5e-324, 1e999, -1e999, 1e999 - 1e999, 2.5j, 1 - 2j]


def texts():
    return ["", "it's", 'a "word"', "'\"\\", "\t\n\r\x00\x1b\x7f", b"\x00\xff'", u"é€", u"\xa0\u200b\U0001f40d",
            u"\ud800", u"\udc00\ud800", u"\ud83d" u"\udc0d"]


def groups(value):
    return (), (None, (Ellipsis, ("deep",))), value in {1, 2, 3}, value in [4, 5], "abcdef"[1:value], "abcdef"[1:3]


print(equal_but_different())
print(numbers())
print([len(text) for text in texts()])
print(groups(2))
