"""A legend above the plot, where it covers no data. Clicking an entry hides or shows its curve."""

import html
from functools import lru_cache

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLabel, QSizePolicy

from engine.charts.model import NO_BEAM_COLOUR, Chart
from rbcom_gui.kit.theme import Look
from rbcom_gui.plots.axis import small_font

_SWATCHES = {
    "dashed": "╍╍",
    "dotted": "┈┈",
    "points": "●",
    "crosses": "✕",
    "dots": "•",
    "bars": "■",
    "hbars": "■",
}
_LONGEST_NAME = 44


class Legend(QLabel):
    toggled = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._names: list[str] = []
        self.setFont(small_font())
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setWordWrap(True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setTextInteractionFlags(
            Qt.TextInteractionFlag.LinksAccessibleByMouse | Qt.TextInteractionFlag.LinksAccessibleByKeyboard
        )
        self.setToolTip("Click an entry to hide or show its curve")
        self.linkActivated.connect(self._activate)

    def describe(self, chart: Chart, look: Look) -> None:
        curves = {curve.name: curve for curve in chart.curves if curve.name}
        self._names = list(curves)
        entries = []
        for number, (name, curve) in enumerate(curves.items()):
            name = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
            colour, line = (look.text, "none") if curve.visible else (look.muted, "line-through")
            entries.append(
                f'<a href="{number}" style="color:{colour}; text-decoration:{line}">'
                f"{_entry(_SWATCHES.get(curve.style, '━━'), look.curve(curve.colour), name)}</a>"
            )
        entries += [_entry("▒", look.curve(shade.colour), shade.name) for shade in chart.shades if shade.name]
        if chart.heat_map is not None and chart.heat_map.no_beam is not None and chart.heat_map.no_beam.any():
            entries.append(_entry("■", NO_BEAM_COLOUR, "No beam"))
        self.setText("&nbsp;&nbsp; ".join(entries) or "&nbsp;")

    def _activate(self, link: str) -> None:
        self.toggled.emit(self._names[int(link)])


@lru_cache(256)
def _entry(swatch: str, colour: str, name: str) -> str:
    unbroken = html.escape(name).replace(" ", "&nbsp;").replace("-", "&#8209;")
    return f'<span style="color:{colour}">{swatch}</span>&nbsp;{unbroken}'
