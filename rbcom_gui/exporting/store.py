"""Lends the window's results to a figure or a report, and keeps what those compute."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from engine import Document, face

_MOST_KEPT = 24


class ResultStore(QObject):
    changed = Signal()
    studies_computed = Signal(object)  # a tuple of results

    def __init__(
        self, document: Callable[[], Document], on_show: Callable[[], dict], parent: QObject
    ) -> None:
        super().__init__(parent)
        self.document, self._on_show = document, on_show
        self._kept: dict = {}

    def lend(self, compute: bool, *beside: Any) -> "face.Publisher":
        return face.Publisher(self.document(), self._on_show(), self._kept, compute, *beside)

    def take_back(self, loan: "face.Publisher") -> None:
        """Once its job has ended in any way."""
        if loan.used is None:
            return
        gains = loan.gains()
        older = {key: value for key, value in self._kept.items() if key not in gains}
        self._kept = dict(list((older | gains).items())[-_MOST_KEPT:])
        if loan.used.computed_studies:
            self.studies_computed.emit(tuple(loan.used.computed_studies.values()))
        if loan.compute:
            self.changed.emit()
