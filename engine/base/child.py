"""Calls in a child interpreter, for code that holds the GIL or cannot be interrupted.

The standard library's pools will not do. They import the caller's main module again, which starts Qt or runs
a user's whole script, and they can neither hear from a running call nor end it. Here the two processes
exchange pickles over the child's standard streams.
"""

import gc
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from importlib import import_module
from typing import Any, TypeVar

from engine.errors import SolverError
from engine.monitor import Monitor, abandonable

Value = TypeVar("Value")

_IDLE_SECONDS = 60.0
_GREETING = b"RBCOM\n"
_BOOTSTRAP = f"import sys; sys.path[:] = sys.argv[3:]; import {__name__} as it; it._serve(*sys.argv[1:3])"


class Child:
    """Takes one call at a time. It ends with its parent, or when it has been idle for a minute."""

    def __init__(self, niceness: int = 0, imports: str = __name__) -> None:
        """It `imports` a module at once, before it is called."""
        self._function: object = None
        try:
            self._log = tempfile.TemporaryFile()  # noqa: SIM115
            self._process: Any = subprocess.Popen(
                [sys.executable, "-c", _BOOTSTRAP, str(niceness), imports, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise SolverError(f"The solver's process could not be started: {error}.") from error

    def call(self, function: Callable[..., Value], *args: object, monitor: Monitor) -> Value:
        """`function(*args, monitor=...)`, with its reports and its exception.

        A child that dies raises `SolverError`. The same `function` is not sent twice, since a `partial` may
        hold a large track. After any exception, a cancel too, `close` the child.
        """
        try:
            kind, payload = abandonable(partial(self._exchange, function, args), monitor)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            monitor.check()
            raise SolverError(self._obituary()) from error
        if kind == "failed":
            raise payload
        return payload

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for file in (self._process.stdin, self._process.stdout, self._log):
            with suppress(OSError):
                file.close()

    def _exchange(self, function: object, args: object, monitor: Monitor) -> tuple[str, Any]:
        known, self._function = self._function, function
        request = pickle.dumps((None if function is known else function, args), pickle.HIGHEST_PROTOCOL)
        pickle.dump(request, self._process.stdin)  # twice, so that a fault in unpickling it gets a reply
        self._process.stdin.flush()
        while known is None and self._process.stdout.readline() not in (b"", _GREETING):
            pass  # start-up scripts may print first
        while (reply := pickle.load(self._process.stdout))[0] == "progress":
            monitor.report(reply[1].text, reply[1].fraction, reply[1].partial)
        return reply

    def _obituary(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(0.3)  # for its exit code
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - 300))
        last_lines = self._log.read().decode(errors="replace").strip().splitlines()
        cause = f"It said: {last_lines[-1]}" if last_lines else "It may have run out of memory."
        return f"The solver's process ended without an answer (exit code {self._process.returncode}). {cause}"


def run_isolated(function: Callable[..., Value], *args: object, monitor: Monitor, niceness: int = 0) -> Value:
    """One `Child.call`, in a child of its own."""
    monitor.check()
    with closing(Child(niceness)) as child:
        return child.call(function, *args, monitor=monitor)


def _serve(niceness: str, imports: str) -> None:
    """The child's side."""
    gc.set_threshold(200_000)  # importing makes many objects, and little garbage
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on
    if hasattr(os, "nice"):
        os.nice(int(niceness))
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # libraries may use the standard streams
    os.dup2(2, 1)
    replies.write(b"\n" + _GREETING)
    waiting: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def send(kind: str, payload: object) -> None:
        replies.write(pickle.dumps((kind, payload), pickle.HIGHEST_PROTOCOL))
        replies.flush()

    def listen() -> None:
        try:
            while True:
                waiting.put(pickle.load(requests))
        finally:
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    import_module(imports)
    gc.freeze()  # or every full collection would visit all that was imported
    function: Any = None
    while True:
        try:
            sent, args = pickle.loads(waiting.get(timeout=_IDLE_SECONDS))
            function = sent or function
            send("done", function(*args, monitor=Monitor(lambda progress: send("progress", progress))))
        except queue.Empty:
            os._exit(0)
        except Exception as error:
            send("failed", _portable(error))


def _portable(error: Exception) -> Exception:
    """`error` with its traceback as a note, in a form that survives pickling."""
    details = "".join(traceback.format_exception(error))
    try:
        error = pickle.loads(pickle.dumps(error))
    except Exception:
        error = RuntimeError(f"{type(error).__name__}: {error}")
    if not type(error).__module__.startswith("engine."):  # the engine's own errors explain themselves
        error.add_note(details)
    return error
