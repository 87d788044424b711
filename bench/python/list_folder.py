"""Lists each .pyc file under a folder into a file of its own: list_folder.py FOLDER HEADER_SIZE OUTPUT"""
import dis
import marshal
import os
import sys
import types


def list_with_children(code):
    dis.dis(code)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            list_with_children(constant)


def list_file(path, header_size, target):
    with open(path, "rb") as file:
        code = marshal.loads(file.read()[header_size:])
    if sys.version_info >= (3, 7):
        with open(target, "w", encoding="utf-8") as file:
            dis.dis(code, file=file)
        return
    # Before that, dis leaves out nested code, and that of 2.7 can only print.
    with open(target, "w") if sys.version_info < (3,) else open(target, "w", encoding="utf-8") as sys.stdout:
        list_with_children(code)
    sys.stdout = sys.__stdout__


def main(folder, header_size, output):
    for parent, _, names in os.walk(folder):
        mirror = os.path.normpath(os.path.join(output, os.path.relpath(parent, folder)))
        if not os.path.isdir(mirror):
            os.makedirs(mirror)
        for name in names:
            if name.endswith(".pyc"):
                list_file(os.path.join(parent, name), header_size, os.path.join(mirror, name[:-4] + ".dis"))


main(sys.argv[1], int(sys.argv[2]), sys.argv[3])
