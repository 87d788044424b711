from __future__ import with_statement


def first_line(path, lock):
    with lock:
        with open(path) as stream:
            return stream.readline() if path else path
