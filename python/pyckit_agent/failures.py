"""Describes exceptions."""
from .support import displayed, text


def describe(kind, error, traceback):
    while traceback and traceback.tb_frame.f_globals.get("__name__", "").startswith("pyckit_agent"):
        traceback = traceback.tb_next
    error.__traceback__ = traceback
    return {"typeName": text(kind.__name__), "message": u"%s" % (error,), "native": displayed(kind, error, traceback)}
