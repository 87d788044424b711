def unpacks(a, (b, (c, d)), (e,)=(1,), f=u"\xe9", g=10L, h=7 / 2):
    "caf\xc3\xa9"


pair = lambda (a, b): a


class A:
    pass


class B(A):
    pass


class C(A):
    pass


class D(B, C):
    pass


class Mixed(B, object):
    pass


__metaclass__ = type


class Modern:
    pass
