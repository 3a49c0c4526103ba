"""What a panel plots, and its axes."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from engine import face
from rbcom_gui.figures.fields import Page, TextField, field_row
from rbcom_gui.kit.inputs import NarrowBox, check_box
from rbcom_gui.kit.layout import form
from rbcom_gui.plots.canvas import BLANK

_AXES = {"x": "x", "y": "y", "colour_bar": "Colour"}


class PanelPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.plot = NarrowBox("Plot", {}, self._choose_plot)
        self.column = NarrowBox("Column along y", {}, lambda key: self._retarget(("y",), column=key))
        self.against = NarrowBox("Column along x", {}, lambda key: self._retarget(("x",), against=key))
        self.chart = NarrowBox("Plot of the study", {}, lambda n: self._retarget(_AXES, chart=n, curves=()))
        self.frame = self.waiting_field("Frame", self._take_frame)
        self.title = TextField(
            "Title", lambda text, gesture: self.change_panel("Edit title", gesture, title=text)
        )
        self.legend = NarrowBox("Legend", {}, lambda place: self.change_panel("Move legend", legend=place))
        tip = "Lay the Fit tab's data over a plot of the same quantities."
        self.measured = check_box(
            "Measured points", lambda on: self.change_panel("Show measured points", measured=on), tip
        )
        self.axes = {name: AxisFields(self, name) for name in _AXES}
        subject = ("&Plot", self.plot), ("Column", self.column), ("Against", self.against)
        details = ("View", self.chart), ("Frame", self.frame), ("", self.measured), ("&Title", self.title)
        axes = (each for fields in self.axes.values() for each in fields.rows)
        self._form = form(*subject, *details, *axes, ("&Legend", self.legend), on=self)

    def present(self, shown: face.FigureDraft) -> None:
        super().present(shown)
        panel, against = shown.panel, shown.against_options()
        self.plot.present((panel.plot, panel.study), shown.plot_options())
        self.column.present(panel.column, face.allowed(panel, "column").options)
        self.against.present(panel.against, against)
        self.title.present(panel.title, "None", shown.bad_formulas)
        if shown.figure.legend == "panels":
            self.legend.present(panel.legend, face.allowed(panel, "legend").options)
        else:
            inside = "best" if panel.legend == "none" else panel.legend
            self.legend.present(panel.legend, {inside: "In the figure's legend", "none": "None"})
        self.frame.present(f"{panel.frame or ''}", "The start")
        self.measured.setChecked(panel.measured)
        source, views = (shown.plot.source, shown.plot.views) if shown.plot else (None, ())
        self.chart.present(panel.chart, dict(enumerate(views, 1)))
        show = self._form.setRowVisible
        show(self.measured, panel.plot != "fit" and (panel.measured or bool(shown.document.fit)))
        show(self.frame, panel.plot == "link_budget")
        show(self.legend, panel.plot != "link_budget")
        show(self.column, panel.plot == "columns")
        show(self.against, bool(against))
        show(self.chart, len(views) > 1 or panel.chart > 1)
        axes = (source or BLANK).axes
        for name, fields in self.axes.items():
            show(fields.label, name in axes)
            show(fields, name in axes)
            fields.present(axes[name].label if name in axes else "")

    def _choose_plot(self, chosen: tuple[str, str]) -> None:
        if chosen != (self.shown.panel.plot, self.shown.panel.study):
            self._retarget(_AXES, plot=chosen[0], study=chosen[1], chart=1, curves=())

    def _take_frame(self, text: str) -> None:
        if not (digits := text.strip().replace(",", "") or "0").isdecimal():
            raise ValueError("Give the number of a frame.")
        self.change_panel("Change plot", frame=int(digits))

    def _retarget(self, axes: Collection[str], **changes: Any) -> None:
        self.edited.emit(self.shown.retargeted(axes, **changes), "Change plot", None)


class AxisFields(QWidget):
    """The limits and the scale in one row. Its page places the `rows`, which begin with the `label`."""

    def __init__(self, page: PanelPage, name: str) -> None:
        super().__init__()
        self._page, self._name = page, name
        title = _AXES[name]
        tip = "A label with no unit gets one. A single space leaves the label out."
        self.label = TextField(
            f"{title} label", lambda it, gesture: self._change(gesture, label=it or None), tip
        )
        tip = "With any unit. A bare number is in the unit that the axis shows."
        self.low = page.waiting_field(f"{title} from", partial(self._take_limit, "low"), tip)
        self.high = page.waiting_field(f"{title} to", partial(self._take_limit, "high"), tip)
        self.scale = NarrowBox(f"{title} scale", {}, self._change_scale)
        self.rows = (f"{title} label", self.label), (f"{title} range", self)
        field_row(self, (self.low, 4), (self.high, 4), (self.scale, 3))

    @property
    def _style(self) -> Any:
        return getattr(self._page.shown.panel, self._name)

    def present(self, own_label: str) -> None:
        shown, style = self._page.shown, self._style
        self.label.present(style.label, own_label, shown.bad_formulas)
        hint = f"auto {shown.tick_unit(self._name)[1]}".strip()
        for limit, value in ((self.low, style.low), (self.high, style.high)):
            limit.present(shown.text_on(self._name, value), hint)
        self.scale.present(style.scale, face.allowed(style, "scale").options)

    def _take_limit(self, key: str, text: str) -> None:
        shown = self._page.shown
        value = shown.value_on(self._name, text)
        if value is not None and value <= 0 and shown.axis(self._name).log and self._style.scale == "auto":
            raise ValueError("A logarithmic axis starts above zero.")
        self._change(None, **{key: value})

    def _change_scale(self, scale: str) -> None:
        ends = {"low": self._style.low, "high": self._style.high}
        impossible = {
            key: None for key, end in ends.items() if scale == "log" and end is not None and end <= 0
        }
        self._change(None, scale=scale, **impossible)

    def _change(self, gesture: object, **changes: Any) -> None:
        self._page.change_panel("Edit axis", gesture, **{self._name: replace(self._style, **changes)})
