"""The frames of a result as a Qt table model that holds only the rows near the view."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt

from engine import Cancelled, Result, face
from rbcom_gui.kit.jobs import JobThread, describe_failure
from rbcom_gui.kit.text_table import FlatModel, Index

# Qt measures a table's height in 32-bit pixels. So a longer link has a span of rows, which `first` moves.
_MAX_ROWS = 30_000_000
_SPAN = 1_000_000
_MARGIN = 300  # rows fetched on each side of the one asked for
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class FrameModel(FlatModel):
    def __init__(self, jobs: JobThread, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self.result: Result | None = None
        self.first = 0  # the index of the frame in row 0
        self.keys: list[str] = []
        self._page: Mapping[str, Any] = {}
        self._held = self._wanted = range(0)

    def show(self, result: Result | None, keys: list[str], first: int = 0) -> None:
        self.beginResetModel()
        self.result, self.keys, self.first = result, keys, first
        self._page, self._held, self._wanted = {}, range(0), range(0)
        columns = map(face.FRAME_COLUMNS.__getitem__, keys)
        self.titles = [f"{label} ({unit})" if unit else label for label, unit in columns]
        self.length = self.frame_count if self.frame_count <= _MAX_ROWS else _SPAN
        self.endResetModel()

    def centre_on(self, index: int) -> None:
        """Move the span of rows, so that the frame at `index` is in its middle."""
        first = min(max(index - self.rowCount() // 2, 0), self.frame_count - self.rowCount())
        if first != self.first:
            self.show(self.result, self.keys, first)

    @property
    def frame_count(self) -> int:
        return self.result.link.frame_count if self.result else 0

    def data(self, index: Index, role: int = 0) -> Any:
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return _RIGHT
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        frame = self.first + index.row()
        if frame not in self._held:
            self._fetch_around(frame)
            return "…"
        value = self._page[self.keys[index.column()]][frame - self._held.start].item()
        if isinstance(value, int):
            return f"{value:,}"
        return f"{value:.{self.time_digits if self.keys[index.column()] == 'time_s' else 9}g}"

    @property
    def time_digits(self) -> int:
        """Enough to tell a frame's time from the next one's."""
        return min(max(9, len(str(self.frame_count)) + 2), 16)

    def _fetch_around(self, frame: int) -> None:
        if frame not in self._wanted and self.result is not None:
            self._wanted = range(max(frame - _MARGIN, 0), frame + _MARGIN)
            keep = partial(self._keep, self.result, self._wanted)
            fetch = partial(self.result.columns, self._wanted.start, self._wanted.stop)
            self._jobs.submit(lambda _: fetch(), keep, self._fail)

    def _fail(self, error: Exception) -> None:
        if isinstance(error, Cancelled):  # the rows are asked for again when they are next painted
            self._wanted = range(0)
        else:
            describe_failure(error)

    def _keep(self, result: Result, rows: range, page: Mapping[str, Any]) -> None:
        if result is self.result:
            self._page, self._held = page, rows
            top, bottom = max(rows.start - self.first, 0), min(rows.stop - self.first, self.rowCount()) - 1
            self.dataChanged.emit(self.index(top, 0), self.index(bottom, len(self.keys) - 1))
