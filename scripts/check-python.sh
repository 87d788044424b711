#!/bin/sh
# Runs Ruff and mypy on the Python package.
set -eu
cd "$(dirname "$0")/../python/package"
ruff check --config pyproject.toml . ../../bench/python/time_getsource.py
ruff format --check --config pyproject.toml . ../../bench/python/time_getsource.py
mypy
mypy --platform win32 --python-version 3.14
