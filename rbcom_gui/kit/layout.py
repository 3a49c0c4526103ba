"""Rows, columns, forms and splitters, written as the list of their parts."""

from collections.abc import Iterable
from functools import partial
from typing import Any, cast

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QFormLayout, QGridLayout, QLabel, QLayout, QSplitter, QWidget

STRETCH = -1  # a gap that takes the spare room
# A pair has a share of the spare room. A number is a gap in pixels, and a text labels the next widget.
LayoutPart = QWidget | QLayout | tuple[QWidget | QLayout, int] | int | str
FormRow = QWidget | QLayout | tuple[Any, QWidget]  # a pair is a label and its field


def _box(
    direction: QBoxLayout.Direction,
    *parts: LayoutPart,
    on: QWidget | None = None,
    margins: int | tuple[int, int, int, int] | None = None,
    spacing: int = -1,
    align: Qt.AlignmentFlag | None = None,
) -> QBoxLayout:
    """It lays out the widget `on`, if given. Margins and spacing that are left out are the style's."""
    box = QBoxLayout(direction, on)
    box.setSpacing(spacing)
    if margins is not None:
        box.setContentsMargins(*(margins if isinstance(margins, tuple) else [margins] * 4))
    for entry, following in zip(parts, (*parts[1:], None), strict=False):
        part, share = entry if isinstance(entry, tuple) else (entry, 0)
        if isinstance(part, str):
            box.addWidget(label := QLabel(part))
            label.setBuddy(cast(QWidget, following[0] if isinstance(following, tuple) else following))
        elif isinstance(part, QWidget):
            box.addWidget(part, share, align or Qt.AlignmentFlag(0))
        elif isinstance(part, QLayout):
            box.addLayout(part, share)
        elif part == STRETCH:
            box.addStretch()
        else:
            box.addSpacing(int(part))
    return box


row = partial(_box, QBoxLayout.Direction.LeftToRight)
column = partial(_box, QBoxLayout.Direction.TopToBottom)


def form(
    *rows: FormRow, on: QWidget | None = None, spacing: int = 4, margins: int | None = None
) -> QFormLayout:
    layout = QFormLayout(on, verticalSpacing=spacing)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    if margins is not None:
        layout.setContentsMargins(*[margins] * 4)
    add_rows(layout, *rows)
    return layout


def add_rows(layout: QFormLayout, *rows: FormRow) -> None:
    for each in rows:
        layout.addRow(*each if isinstance(each, tuple) else [each])


def grid(
    *rows: Iterable[QWidget], margins: tuple[int, int, int, int] = (0, 0, 0, 0), spacing: int = -1
) -> QGridLayout:
    layout = QGridLayout()
    layout.setContentsMargins(*margins)
    layout.setVerticalSpacing(spacing)
    for top, widgets in enumerate(rows):
        for left, widget in enumerate(widgets):
            layout.addWidget(widget, top, left)
    return layout


def splitter(*widgets: QWidget, side: bool = False) -> QSplitter:
    """If the first widget is a `side` panel, it keeps its width, and can be pushed out of sight."""
    halves = QSplitter(childrenCollapsible=False)
    for widget in widgets:
        halves.addWidget(widget)
    halves.setCollapsible(0, side)
    halves.setStretchFactor(1, side)
    return halves


def clear(layout: QLayout) -> None:
    while (item := layout.takeAt(0)) is not None:
        if (widget := item.widget()) is not None:
            widget.hide()
            widget.deleteLater()


def held(layout: QLayout, margins: tuple[int, int, int, int] = (0, 0, 0, 0)) -> QWidget:
    """`layout` as a widget."""
    holder = QWidget()
    holder.setLayout(layout)
    layout.setContentsMargins(*margins)
    return holder
