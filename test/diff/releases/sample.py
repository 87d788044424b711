from __future__ import annotations

import re

names = [re.escape(name, [part for part in name]) for name in dir()]


def pairs(rows: list, width: int):
    yield {cell for row in rows for cell in row}, [lambda: row for row in rows], (row for row in rows)
    yield f"{rows:{width}} {rows:.{width}} {rows:}"


def poll(lock, jobs):
    with lock:
        for job in jobs:
            if job:
                job.run()
