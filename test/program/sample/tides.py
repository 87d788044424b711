"""Prints the tides. It runs on Python 2.7 and 3."""
import os
import sys

import certifi

from almanac import read_tides
from almanac.text.table import render


def main():
    tides = read_tides()
    assert tides, "no tides"
    print(render(tides))
    print("has certificates: %s" % (os.path.getsize(certifi.where()) > 1000))
    return 0


if __name__ == "__main__":
    sys.exit(main())
