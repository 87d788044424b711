"""The `pyckit` command: hands the arguments to the engine."""

from __future__ import annotations

import os
import sys

from pyckit import _bundle


def main() -> int:
    command = [*_bundle.COMMAND, *sys.argv[1:]]
    try:
        if sys.platform != "win32":
            os.execve(command[0], command, _bundle.environment())
        # On Windows, exec returns to the shell at once.
        import signal
        import subprocess

        signal.signal(signal.SIGINT, lambda *_: None)
        return subprocess.call(command, env=_bundle.environment())
    except OSError as error:
        print(f"pyckit: {_bundle.cannot_start(error)}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
