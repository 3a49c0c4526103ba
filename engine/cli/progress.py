"""A command's one progress bar, and the printing that keeps clear of it."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from engine.base import compilations
from engine.monitor import Monitor, Progress

_DELAY, _TICK = 0.5, 0.1  # s
_TICKS_TO_LOAD = 5  # a kernel that takes longer is being compiled

_latest = [Progress("Starting")]
_bars: list[Any] = []  # the one that is shown, if any
_terminal = threading.RLock()


def step(text: str = "Working") -> Monitor:
    """The monitor for a command's next step, which the bar calls `text` until it reports."""
    _show(Progress(text))
    return Monitor(_show)


def say(text: object = "", file: TextIO | None = None) -> None:
    with _terminal:
        for bar in _bars:
            bar.clear()
        print(text, file=file, flush=True)


@contextmanager
def shown() -> Iterator[None]:
    """A bar on a terminal, once the block has lasted. Its own thread draws it, also through silent steps."""
    over = threading.Event()
    drawer = threading.Thread(target=_draw_until, args=(over,), daemon=True)
    step("Starting")
    drawer.start()
    try:
        yield
    finally:
        over.set()
        drawer.join()


def _show(progress: Progress) -> None:
    _latest[0] = progress


def _draw_until(over: threading.Event) -> None:
    if not sys.stderr.isatty() or over.wait(_DELAY):
        return
    from tqdm import tqdm  # which a short command never needs

    tqdm.set_lock(_terminal)
    tqdm.monitor_interval, ticks = 0, 0
    with _terminal:
        _bars.append(bar := tqdm(total=1.0, bar_format=" ", leave=False))
    while not over.is_set():
        progress, ticks = _latest[0], ticks + 1 if compilations.running() else 0
        bar.bar_format = "{desc}{postfix}" + " {percentage:3.0f}%|{bar}|" * (progress.fraction is not None)
        bar.desc, bar.n = progress.timed_text(), min(progress.fraction or 0.0, 1.0)
        bar.set_postfix_str("compiling, which is needed only once" if ticks > _TICKS_TO_LOAD else "")
        over.wait(_TICK)
    with _terminal:
        _bars.pop().close()
