"""The one engine process of this interpreter. It answers each line of JSON with one line; see src/cli/engine/."""

from __future__ import annotations

import atexit
import contextlib
import functools
import json
import os
import subprocess
import sys
import threading
from typing import IO, Any, cast

from pyckit import _bundle
from pyckit._errors import EngineError, from_reply


class _Process:
    def __init__(self) -> None:
        try:
            self._popen = subprocess.Popen(
                _bundle.ENGINE_COMMAND,
                env=_bundle.environment(),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                # A buffer has a lock and unsent bytes, and a fork would copy both.
                bufsize=0,
                # Ctrl-C at the prompt is for Python alone.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise EngineError(_bundle.cannot_start(error)) from error
        self._pipes = cast("list[IO[bytes]]", [self._popen.stdin, self._popen.stdout, self._popen.stderr])

    @property
    def has_ended(self) -> bool:
        return self._popen.poll() is not None

    def exchange(self, request: bytes) -> bytes:
        requests, replies, complaints = self._pipes
        unsent = memoryview(request)
        with contextlib.suppress(OSError):  # If the engine has ended, reading says so.
            while unsent:
                unsent = unsent[requests.write(unsent) :]
        chunks: list[bytes] = []
        while not chunks or not chunks[-1].endswith(b"\n"):
            chunks.append(replies.read(1 << 16))
            if not chunks[-1]:
                status = self._popen.wait()
                said = complaints.read(1 << 16).decode(errors="replace")
                raise EngineError(f"the engine ended with status {status}\n{said}".strip())
        return b"".join(chunks)

    def kill(self) -> None:
        self._popen.kill()
        self._popen.wait()
        self.abandon()

    def abandon(self) -> None:
        """Closes the pipes. The engine ends when the last process has done so."""
        for pipe in self._pipes:
            pipe.close()
        # In a forked child the engine is not ours to wait for, and Popen would warn that it still runs.
        self._popen.returncode = 0


class _Engine:
    def __init__(self) -> None:
        self._process: _Process | None = None
        self._lock = threading.RLock()
        self._is_busy = False

    def exchange(self, request: bytes) -> bytes:
        with self._lock:
            if self._is_busy:
                raise EngineError("pyckit was called from a signal handler, finalizer or debugger inside its own call")
            try:
                self._is_busy = True
                if self._process and self._process.has_ended:
                    self._kill()
                self._process = self._process or _Process()
                return self._process.exchange(request)
            except BaseException:
                # The reply to an interrupted request would be taken for that of the next.
                self._kill()
                raise
            finally:
                self._is_busy = False

    def _kill(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()

    def stop(self) -> None:
        # A daemon thread may be in the middle of a call. The engine then ends when its input closes.
        if self._lock.acquire(blocking=False):
            try:
                self._kill()
            finally:
                self._lock.release()

    def leave_to_parent(self) -> None:
        if self._process:
            self._process.abandon()


_engine = _Engine()


def _after_fork() -> None:
    global _engine
    _engine.leave_to_parent()
    _engine = _Engine()


atexit.register(lambda: _engine.stop())
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_after_fork)


@functools.lru_cache(maxsize=128)
def _source_reply(line: bytes) -> bytes:
    """A request for source holds all that its reply depends on."""
    return _engine.exchange(line)


def request(kind: str, **fields: object) -> dict[str, Any]:
    line = json.dumps({"kind": kind, **fields}).encode() + b"\n"
    reply: dict[str, Any] = json.loads(_source_reply(line) if kind == "source" else _engine.exchange(line))
    if "failure" in reply:
        _source_reply.cache_clear()
        raise from_reply(reply["failure"])
    return reply
