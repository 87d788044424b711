"""Prints, as JSON, the top-level modules of this interpreter's library, each with the names that it defines."""
import json
import os
import sys


def defined_names(path):
    # type: (str) -> list[str]
    with open(path, "rb") as source:
        return list(compile(source.read(), path, "exec").co_names)


def main():
    # type: () -> None
    native = list(sys.builtin_module_names) + list(getattr(sys, "stdlib_module_names", ()))
    modules = {}
    library = os.path.dirname(os.__file__)
    for folder in sys.path:
        if not folder.startswith(library) or "-packages" in folder or not os.path.isdir(folder):
            continue
        for entry in os.listdir(folder):
            path = os.path.join(folder, entry)
            start = os.path.join(path, "__init__.py")
            name = entry.split(".")[0]
            if entry.endswith((".so", ".pyd")):
                native.append(name)
            elif entry.endswith(".py") and not name.startswith(("_sysconfigdata", "sitecustomize")):
                modules[name] = {"names": defined_names(path), "children": []}
            elif os.path.isfile(start):
                children = [child.split(".")[0] for child in os.listdir(path) if not child.startswith("__")]
                modules[name] = {"names": defined_names(start), "children": children}
    json.dump({"modules": modules, "native": native}, sys.stdout)


main()
