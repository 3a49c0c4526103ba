"""Work in a child interpreter, for code that holds the GIL or cannot be interrupted.

`multiprocessing` would import the caller's main module again, and Qt with it. Here the two processes
exchange pickles over the child's standard streams, and the child ends when its input closes.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from typing import IO, TYPE_CHECKING, Any, TypeVar

from engine.errors import SolverError
from engine.monitor import Monitor

if TYPE_CHECKING:
    from engine.link.link import Link
    from engine.optimise.schedule import Schedule

Value = TypeVar("Value")
_Message = tuple[str, Any]

_POLL_SECONDS = 0.02
_BOOTSTRAP = "import sys; sys.path[:] = sys.argv[1:]; from {0} import {1}; {1}()"


def optimise_isolated(
    link: "Link", method: str, *, max_iterations: int | None = None, seed: int = 0, monitor: Monitor
) -> "Schedule":
    """As `optimise_link`, but a cancel takes effect at once, even inside a solve."""
    from engine.optimise.methods import METHODS, check_request, optimise_link, problems_for, solve_bursts

    check_request(method, link.frame_count, max_iterations, seed)
    if not (link.frames and METHODS[method].isolated):
        return optimise_link(link, method, max_iterations=max_iterations, seed=seed, monitor=monitor)
    monitor.report("Starting the solver")
    problems = list(problems_for(link, method, monitor))
    return run_isolated(solve_bursts, problems, len(problems), method, max_iterations, seed, monitor=monitor)


def run_isolated(function: Callable[..., Value], *args: object, monitor: Monitor) -> Value:
    """Call the module-level `function(*args, monitor=...)` in a child, which a cancel kills.

    Its reports, result and exception are relayed. A child that dies raises `SolverError`.
    """
    monitor.check()
    request = pickle.dumps((function, args), pickle.HIGHEST_PROTOCOL)
    messages: queue.SimpleQueue[_Message] = queue.SimpleQueue()
    with tempfile.TemporaryFile() as log:
        child = start_child(_serve, log)
        courier = threading.Thread(target=_exchange, args=(child, request, messages), daemon=True)
        try:
            courier.start()
            kind, payload = _await_outcome(messages, monitor)
            if kind == "lost":  # give it time to leave its exit code
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.wait(0.3)
        finally:
            child.kill()
            if courier.is_alive():
                courier.join()
            end_child(child)
        if kind == "lost":
            raise SolverError(_obituary(child.returncode, log)) from payload
    if kind == "failed":
        raise payload
    return payload


def start_child(serve: Callable[[], None], log: IO[bytes] | int) -> "subprocess.Popen[bytes]":
    """An interpreter that calls the module-level `serve`, which begins with `parent_pipes`."""
    bootstrap = _BOOTSTRAP.format(serve.__module__, serve.__name__)
    try:
        return subprocess.Popen(
            [sys.executable, "-c", bootstrap, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise SolverError(f"The solver's process could not be started: {error}.") from error


def await_greeting(child: Any) -> None:
    while child.stdout.readline() not in (b"", b"RBCOM\n"):  # start-up scripts may print first
        pass


def end_child(child: "subprocess.Popen[bytes]") -> None:
    child.kill()
    child.wait()
    for pipe in filter(None, (child.stdin, child.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()


def parent_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """In the child: its requests and replies, moved off the standard streams, which libraries may use."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    replies.write(b"\nRBCOM\n")
    return requests, replies


def _exchange(child: Any, request: bytes, messages: "queue.SimpleQueue[_Message]") -> None:
    """Do the blocking reads and writes, so that the caller is free to notice a cancel."""
    try:
        child.stdin.write(request)
        child.stdin.flush()
        await_greeting(child)
        while True:
            messages.put(pickle.load(child.stdout))
    except Exception as error:
        messages.put(("lost", error))


def _await_outcome(messages: "queue.SimpleQueue[_Message]", monitor: Monitor) -> _Message:
    while True:
        monitor.check()
        try:
            kind, payload = messages.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        if kind != "progress":
            return kind, payload
        monitor.report(payload.text, payload.fraction, payload.partial)


def _obituary(code: int, log: IO[bytes]) -> str:
    log.seek(max(0, log.seek(0, os.SEEK_END) - 300))
    last_lines = log.read().decode(errors="replace").strip().splitlines()
    cause = f"It said: {last_lines[-1]}" if last_lines else "It may have run out of memory."
    return f"The solver's process ended without an answer (exit code {code}). {cause}"


def _serve() -> None:
    """The child's side."""
    requests, replies = parent_pipes()

    def send(kind: str, payload: object) -> None:
        replies.write(pickle.dumps((kind, payload), pickle.HIGHEST_PROTOCOL))
        replies.flush()

    def exit_with_parent() -> None:
        requests.read()
        os._exit(1)

    try:
        function, args = pickle.load(requests)
        threading.Thread(target=exit_with_parent, daemon=True).start()
        send("done", function(*args, monitor=Monitor(lambda progress: send("progress", progress))))
    except Exception as error:
        send("failed", _portable(error))
    os._exit(0)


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
