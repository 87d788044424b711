"""Each error is a `pyckit.Error`, and also the built-in exception that Python would raise in its place."""

from __future__ import annotations

import errno
from typing import Any


class Error(Exception):
    """The base of every error that pyckit raises."""


class UsageError(Error, ValueError):
    """An option is unknown, or has a bad value."""


class InputError(Error, ValueError):
    """The input holds no code that pyckit can read."""


class ObjectError(Error, TypeError):
    """The object has no Python code, as a built-in function has none."""


class CompileError(Error, SyntaxError):
    """Python refuses to compile the source."""


class PythonNotFoundError(Error, LookupError):
    """No interpreter of the version that is needed was found."""


class EngineError(Error, RuntimeError):
    """The engine or an interpreter failed. The next call starts it again."""


class FileError(Error, OSError):
    """A file cannot be read or written. It is also a `FileNotFoundError` or a `PermissionError`, where one fits."""

    def __str__(self) -> str:
        return self.strerror or super().__str__()


class MissingFileError(FileError, FileNotFoundError):
    pass


class ForbiddenFileError(FileError, PermissionError):
    pass


class ExistingFileError(FileError, FileExistsError):
    pass


_BY_KIND: dict[str, type[Error]] = {"usage": UsageError, "input": InputError, "python": PythonNotFoundError}
_BY_CODE: dict[str, type[FileError]] = {
    "ENOENT": MissingFileError,
    "EACCES": ForbiddenFileError,
    "EPERM": ForbiddenFileError,
    "EEXIST": ExistingFileError,
}


def from_reply(failure: dict[str, Any]) -> Error:
    kind, message = failure["kind"], failure["message"]
    if kind == "file":
        code = failure.get("code", "")
        return _BY_CODE.get(code, FileError)(getattr(errno, code, None), message)
    if kind == "syntax":
        return CompileError(message, (failure["filename"], failure.get("line"), failure.get("column"), None))
    return _BY_KIND.get(kind, EngineError)(message)
