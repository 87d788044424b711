"""Prints the least seconds that marshal.loads needs for all files in a folder: time_loads.py FOLDER HEADER_SIZE ROUNDS"""
import marshal
import sys
import time
from pathlib import Path


def seconds(blobs: "list[bytes]") -> float:
    start = time.perf_counter()
    for blob in blobs:
        marshal.loads(blob)
    return time.perf_counter() - start


data = [path.read_bytes()[int(sys.argv[2]):] for path in Path(sys.argv[1]).rglob("*.pyc")]
print(min(seconds(data) for _ in range(int(sys.argv[3]))))
