"""The toolkit for Python bytecode: decompile, list, compare and verify the code of any Python version."""

from __future__ import annotations

import importlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pyckit._api import *  # noqa: F403

    __version__: str
else:
    # The command imports this module too, and should not wait for the API to load.
    def __getattr__(name: str) -> object:
        if name == "__version__":
            return importlib.import_module("pyckit._bundle").version()
        if name == "__all__" or not name.startswith("_"):
            api = importlib.import_module("pyckit._api")
            if name == "__all__" or name in api.__all__:
                return getattr(api, name)
        raise AttributeError(f"module 'pyckit' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted([*globals(), *__getattr__("__all__"), "__version__"])
