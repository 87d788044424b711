"""Describes an exception, and those that it leads to, as plain data."""
import sys

from .compiling import remembered
from .frames import Describer
from .safe_repr import safe_str
from .streams import displayed
from .support import PY2, Isolation, is_agent_frame, text, trusted
from .values import BUILTINS, pack_handle, type_name

Group = getattr(BUILTINS, "BaseExceptionGroup", ())


def without_agent(traceback):
    while traceback and is_agent_frame(traceback.tb_frame):
        traceback = traceback.tb_next
    return traceback


def steps(traceback):
    while traceback:
        yield traceback
        traceback = traceback.tb_next


def slot(error, name):
    """Reads what the interpreter stores, past any property or `__getattribute__`."""
    return None if PY2 else BaseException.__dict__[name].__get__(error)


def set_traceback(error, traceback):
    if not PY2:
        BaseException.with_traceback(error, traceback)


class HideArgument(object):
    """What a callable `__tracebackhide__` is given."""

    def __init__(self, error):
        self.value, self.type, self.typename = error, error.__class__, type_name(error)

    def errisinstance(self, kinds):
        return isinstance(self.value, kinds)


def is_hidden(frame, error):
    for namespace in (frame.f_locals, frame.f_globals):
        try:
            hide = namespace["__tracebackhide__"]
            return bool(hide(HideArgument(error)) if callable(hide) else hide)
        except Exception:
            pass
    return False


def formatted(function, *arguments, **options):
    """The text from a function of the `traceback` module, or None where the exception defeats it."""
    try:
        with Isolation():
            return u"".join(map(text, getattr(trusted("traceback"), function)(*arguments, **options)))
    except BaseException:
        return None


def native_text(kind, error, traceback, paths):
    # Before 3.13 the display in C reads lines from files alone. Pyodide's own hook is the `traceback` module.
    needs_module = sys.platform == "emscripten" or any(text(path) in paths for path in remembered)
    if sys.version_info < (3, 13) and needs_module:
        return formatted("format_exception", kind, error, traceback) or displayed(kind, error, traceback)
    return displayed(kind, error, traceback)


def names_controls(error, traceback):
    """Whether a file's or a function's name in the report would steer a terminal. The interpreter prints it as it is."""
    errors, seen = [error], set([id(error)])
    for each in errors:  # It grows on the way.
        codes = [step.tb_frame.f_code for step in steps(traceback if each is error else slot(each, "__traceback__"))]
        names = [name for code in codes for name in (code.co_filename, code.co_name)]
        if isinstance(each, SyntaxError):
            names.append(safe_str(each.filename))
        if any(letter < u" " or u"\x7f" <= letter <= u"\x9f" for name in set(names) for letter in text(name)):
            return True
        members = Group.exceptions.__get__(each) if isinstance(each, Group) else ()
        for other in (slot(each, "__cause__"), slot(each, "__context__")) + members:
            if other is not None and id(other) not in seen:
                seen.add(id(other))
                errors.append(other)
    return False


def notes(error):
    try:
        return [safe_str(note) for note in error.__notes__] if Group else []
    except Exception:
        return []


def describe_one(error, traceback, describer, index_of):
    kind = error.__class__ if PY2 else type(error)
    message = safe_str(error)
    summary = formatted("format_exception_only", kind, error) or u"%s: %s" % (type_name(error), message)
    entries = [
        dict(describer.frame(step.tb_frame, step.tb_lineno, step.tb_lasti), isHidden=is_hidden(step.tb_frame, error))
        for step in steps(traceback)
        if not is_agent_frame(step.tb_frame)
    ]
    classes = trusted("inspect").getmro(kind) if PY2 else kind.__mro__
    return {
        "value": pack_handle(error),
        "typeName": type_name(error),
        "classes": [[safe_str(each.__module__), text(each.__name__)] for each in classes],
        "message": message,
        "notes": notes(error),
        "summary": summary.rstrip(),
        "entries": entries,
        "cause": index_of(slot(error, "__cause__")),
        "context": index_of(slot(error, "__context__")),
        "suppressesContext": bool(slot(error, "__suppress_context__")),
        "members": [index_of(member) for member in Group.exceptions.__get__(error)] if issubclass(kind, Group) else [],
    }


def describe(kind, error, traceback):
    """A table whose first row is the exception. Rows refer to each other by index, since chains can be long or cyclic."""
    traceback = without_agent(traceback)
    set_traceback(error, traceback)
    describer, errors, indexes, rows = Describer(), [error], {id(error): 0}, []

    def index_of(other):
        if other is not None and id(other) not in indexes:
            indexes[id(other)] = len(errors)
            errors.append(other)
        return None if other is None else indexes[id(other)]

    for each in errors:  # It grows on the way.
        rows.append(describe_one(each, traceback if each is error else slot(each, "__traceback__"), describer, index_of))
    rows[0]["native"] = native_text(kind, error, traceback, describer.sources)
    for each, row in zip(errors[1:], rows[1:]):
        own = formatted("format_exception", type(each), each, slot(each, "__traceback__"), chain=False)
        row["native"] = own or row["summary"] + "\n"
    return {"exceptions": rows, "sources": describer.sources}
