"""The items of one plot, used again from one drawing to the next, since making them is slow."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import pyqtgraph as pg


class Stage:
    """Hands out the items of `plot`. Each lies over those that were taken before it."""

    def __init__(self, plot: pg.PlotItem) -> None:
        self.plot = plot
        self._taken: list[tuple[Callable[[], Any], Any]] = []
        self._spare: defaultdict[Callable[[], Any], list[Any]] = defaultdict(list)

    @contextmanager
    def drawing(self) -> Iterator[None]:
        """Within this, take every item that is to show. The rest are removed."""
        while self._taken:
            make, item = self._taken.pop()
            self._spare[make].append(item)
        try:
            yield
        finally:
            for items in self._spare.values():
                while items:
                    self.plot.removeItem(items.pop())

    def take(self, make: Callable[[], Any]) -> Any:
        """An item that `make` made, now or for an earlier drawing: so set all that varies."""
        if self._spare[make]:
            item = self._spare[make].pop()
        else:
            self.plot.addItem(item := make(), ignoreBounds=True)
        self._taken.append((make, item))
        if item.zValue() != len(self._taken):
            item.setZValue(len(self._taken))
        return item
