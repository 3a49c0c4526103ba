"""Saves images by another process while this one goes on. In a thread, Matplotlib would hold the GIL."""

import sys
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from engine.base.warm_up import painters_child
from engine.document import Document
from engine.files.atomic import removing_drafts_if_terminated
from engine.files.images.sheet import Sheet
from engine.files.images.writing import save_sheet
from engine.monitor import Monitor

_POLL_SECONDS = 0.02


class Painter(ExitStack):
    """Leaving it before `finish` abandons the rest. Unless it is `apart`, a thread draws them."""

    def __init__(self, apart: bool) -> None:
        super().__init__()
        self._saves: dict[Future[list[str]], partial[list[str]]] = {}
        self._stop, self._queue = Monitor(), ThreadPoolExecutor(1)
        self.enter_context(removing_drafts_if_terminated())
        self._child = painters_child() if apart else None
        if self._child is not None:
            self.callback(self._child.close)
        self.callback(self._queue.shutdown, cancel_futures=True)
        self.callback(self._stop.cancel)

    def save(self, paths: Sequence[Path], sheet: Sheet, carried: Document) -> None:
        job = partial(save_sheet, paths, sheet, carried)
        self._saves[self._queue.submit(job, self._stop, self._child)] = job

    def finish(self, monitor: Monitor) -> list[str]:
        """Wait for the files, and return their warnings. This process helps, if it can draw at once."""
        helps = "matplotlib.figure" in sys.modules
        own = {each: job(monitor) for each, job in reversed(self._saves.items()) if helps and each.cancel()}
        while left := wait(self._saves.keys() - own.keys(), _POLL_SECONDS).not_done:
            monitor.report("Drawing the plots", 1 - len(left) / len(self._saves))
        return [warning for each in self._saves for warning in (own[each] if each in own else each.result())]
