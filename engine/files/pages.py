"""Flows headings, paragraphs and tables down A4 pages."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from engine.monitor import Monitor

WIDTH, HEIGHT, MARGIN = 595.0, 842.0, 50.0  # points
_ROOM = WIDTH - 2 * MARGIN
_SIZE = 9.0
_LEADING = 1.45


class Pages:
    """Use inside `paper_style`, and call `finish_page` at the end."""

    def __init__(self, pdf: PdfPages, monitor: Monitor) -> None:
        self._pdf, self._monitor = pdf, monitor
        self._figure: Figure | None = None
        self._top = 0.0

    def new_page(self) -> Figure:
        self.finish_page()
        self._figure, self._top = Figure((WIDTH / 72, HEIGHT / 72)), MARGIN
        return self._figure

    def finish_page(self) -> None:
        if self._figure is not None:
            number = self._pdf.get_pagecount() + 1
            self._monitor.report(f"Writing page {number}")
            self._figure.text(0.5, 26 / HEIGHT, str(number), ha="center", size=8, color="0.4")
            self._pdf.savefig(self._figure, dpi=300)
            self._figure = None

    def heading(self, text: str, rows_kept_with: int = 3) -> None:
        self._make_room((min(rows_kept_with, 40) + 2.5) * (_SIZE * _LEADING + 1))
        self._top += _SIZE
        self.paragraph(text, 11.5, weight="bold", color="#0b3d66")

    def paragraph(self, text: str, size: float = _SIZE, **style: Any) -> None:
        for line in _wrap(text, _ROOM / size):
            self._make_room(size * _LEADING)
            self._write(line, MARGIN, self._top, size, **style)
            self._top += size * _LEADING
        self._top += 3

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        size = _SIZE if len(header) <= 4 else 7.5
        wanted = [min(max(map(_width, column)), 24) * 1.15 + 1 for column in zip(header, *rows, strict=True)]
        widths = [_ROOM * each / sum(wanted) for each in wanted]
        for number, row in enumerate((header, *rows)):
            cells = [_wrap(cell, max(width / size - 0.8, 2)) for cell, width in zip(row, widths, strict=True)]
            height = max(map(len, cells)) * size * _LEADING
            figure = self._make_room(height + 2)
            for column, lines in enumerate(cells):
                for index, line in enumerate(lines):
                    left, top = MARGIN + sum(widths[:column]), self._top + index * size * _LEADING
                    self._write(line, left, top, size, weight="normal" if number else "bold")
            self._top += height + 1
            rule = 1 - self._top / HEIGHT
            ends = [MARGIN / WIDTH, 1 - MARGIN / WIDTH]
            figure.add_artist(Line2D(ends, [rule, rule], color="0.88" if number else "0.3", linewidth=0.5))
        self._top += 6

    def _make_room(self, height: float) -> Figure:
        full = self._figure is None or self._top + height > HEIGHT - MARGIN
        return self.new_page() if full or self._figure is None else self._figure

    def _write(self, text: str, left: float, top: float, size: float, **style: Any) -> None:
        assert self._figure is not None
        self._figure.text(left / WIDTH, 1 - (top + 1.05 * size) / HEIGHT, text, size=size, **style)


def _width(text: str) -> float:
    """An estimate on the generous side, in font sizes."""
    return sum(
        1.0
        if unicodedata.east_asian_width(c) in "WF" or c in "MWmw@%"
        else 0.36
        if c in " .,:;fijlrt"
        else 0.68
        for c in text
    )


def _wrap(text: str, room: float) -> list[str]:
    lines = []
    for paragraph in text.expandtabs(4).splitlines() or [""]:
        line = ""
        for word in re.findall(r"\S+\s*|\s+", "".join(c if c.isprintable() else " " for c in paragraph)):
            for piece in word if _width(word.rstrip()) > room else [word]:  # Chinese has no spaces
                if line and _width(line + piece.rstrip()) > room:
                    lines.append(line)
                    line = ""
                line += piece
        lines.append(line)
    return lines
