"""A legend above the plot, where it covers no data. Clicking an entry hides or shows its curve."""

import html
from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLabel, QSizePolicy

from engine import face
from rbcom_gui.kit.theme import Look
from rbcom_gui.plots.pens import small_font, text_width

_SWATCHES = {
    "dashed": "╍╍",
    "dotted": "┈┈",
    "points": "●",
    "crosses": "✕",
    "dots": "•",
    "bars": "■",
    "hbars": "■",
    "area": "▒",
}
_LONGEST_NAME = 44
_BETWEEN = "&nbsp;&nbsp; "


class Legend(QLabel):
    toggled = Signal(str)

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self._swatches: dict[str, str] = {}  # of each named curve
        self.setFont(small_font())
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.LinksAccessibleByMouse)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the plot's menu does the same from the keyboard
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop)
        self.setToolTip("Click an entry to hide or show its curve")
        self.linkActivated.connect(lambda link: self.toggled.emit(list(self._swatches)[int(link)]))

    def describe(self, chart: face.Chart, look: Look) -> None:
        curves = {curve.name: curve for curve in chart.curves if curve.name}
        if curves.keys() != self._swatches.keys():
            self.setMinimumHeight(0)  # which a long read-out may have raised
        self._swatches = {
            name: _swatch(_SWATCHES.get(curve.style, "━━"), look.curve(curve.colour))
            for name, curve in curves.items()
        }
        entries = []
        for number, (name, curve) in enumerate(curves.items()):
            short = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
            colour, line = (look.text, "none") if curve.visible else (look.muted, "line-through")
            entries.append(
                f'<a href="{number}" style="color:{colour}; text-decoration:{line}">'
                f"{self._swatches[name]}{_unbroken(short)}</a>"
            )
        entries += [
            _swatch("▨" if shade.hatched else "▒", look.curve(shade.colour)) + _unbroken(shade.name)
            for shade in chart.shades
            if shade.name
        ]
        for blank in chart.heat_map.shown_blanks if chart.heat_map else ():
            entries.append(_swatch("■", look.blank(blank.colour_and_hatch[0])) + _unbroken(blank.name))
        self.setText(_BETWEEN.join(entries) or "&nbsp;")

    def marked(self, lines: Sequence[tuple[str, str]], width: int) -> str:
        """Rich text that flows in `width`. Each line is a curve's name, for its swatch, and the text."""
        return _BETWEEN.join(
            self._swatches.get(name, "")
            + (_unbroken(line) if text_width(f"━━ {line}   ") < width else html.escape(line))
            for name, line in lines
        )


def _swatch(sign: str, colour: str) -> str:
    return f'<span style="color:{colour}">{sign}</span>&nbsp;'


def _unbroken(text: str) -> str:
    return f'<span style="white-space:nowrap">{html.escape(text)}</span>'
