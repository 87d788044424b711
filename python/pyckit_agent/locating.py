"""Finds modules without importing them."""
import os
import sys

from .support import PY2, Refusal, native, text, trusted


def locate_python2(name, path):
    """(a package's folders or None, a function that reads the module or None, its file)."""
    imp, last = trusted("imp"), name.rpartition(".")[2]
    for entry in path:
        if not os.path.isdir(entry):
            try:
                archive = trusted("zipimport").zipimporter(entry)
            except ImportError:
                continue
            if archive.find_module(name):
                file = archive.get_filename(name)
                return [os.path.dirname(file)] if archive.is_package(name) else None, archive.get_data, file
            continue
        try:
            stream, file, (_, _, kind) = imp.find_module(last, [entry])
        except ImportError:
            continue
        if kind == imp.PKG_DIRECTORY:
            return [file], read_file, locate_python2("__init__", [file])[2]
        stream.close()
        return None, None if kind == imp.C_EXTENSION else read_file, file
    return None


def locate_python3(name, path):
    finder = trusted("importlib.machinery").PathFinder
    # Under its last name alone, a namespace package does not look for its parent among the imported modules.
    last, portions = name.rpartition(".")[2], []
    for entry in path:
        sys.path_importer_cache.pop(entry, None)
        spec = finder.find_spec(last, [entry])
        if spec and spec.has_location:
            return described(spec)
        if spec:
            portions.append(os.path.join(entry, last))
    if portions:
        return portions, None, None
    for other in sys.meta_path if name == last else ():  # Such as the finder of an editable install.
        spec = other is not finder and hasattr(other, "find_spec") and other.find_spec(name, None)
        if spec and spec.has_location:
            return described(spec)
    return None


def described(spec):
    is_readable = spec.origin.endswith((".py", ".pyw", ".pyc"))
    read = getattr(spec.loader, "get_data", read_file) if is_readable else None
    return spec.submodule_search_locations, read, spec.origin


def read_file(path):
    with open(path, "rb") as stream:
        return stream.read()


def find_module(name, folders, main):
    name = native(name)
    if name in sys.builtin_module_names:
        raise Refusal("module %s is built into the interpreter, and has no bytecode" % name)
    if name == "os.path":
        name = os.path.__name__
    locate, parts = locate_python2 if PY2 else locate_python3, name.split(".")
    path = [os.path.abspath(native(folder)) for folder in folders] + sys.path
    for count in range(1, len(parts) + 1):
        if path is None:
            raise Refusal("no module named %s; %s is not a package" % (name, ".".join(parts[: count - 1])))
        found = locate(".".join(parts[:count]), path)
        if not found:
            raise Refusal("no module named %s" % ".".join(parts[:count]))
        path, read, file = found
    if main and path is not None and locate(name + ".__main__", path):
        return find_module(name + ".__main__", folders, False)
    if not file:
        raise Refusal("%s is a namespace package, and has no code of its own" % name)
    if not read:
        raise Refusal("module %s is an extension module, and has no bytecode" % name)
    kind = "bytecode" if file.endswith((".pyc", ".pyo")) else "source"
    found = {"name": text(name), "path": text(file), "kind": text(kind), "isPackage": path is not None}
    return dict(found, bytes=read(file))
