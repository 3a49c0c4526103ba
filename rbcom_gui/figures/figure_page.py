"""What holds for a whole figure: its name, size and type."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QFormLayout, QGridLayout

from engine.errors import InputError
from engine.figures.catalogue import SYMBOL_PLOTS
from engine.figures.figure import FIGURE_LEGENDS, FONTS
from engine.symbols.settings import SETTINGS
from rbcom_gui.exporting.page_fields import PageFields
from rbcom_gui.figures.fields import Choice, Page, Shown, TextField, worded

_LEGENDS = list(
    zip(("In each panel", "One, above the panels", "One, below the panels"), FIGURE_LEGENDS, strict=True)
)
_SWITCHES = {
    "tex": (
        "TeX &mathematics",
        "Text between dollar signs is a formula, such as $R_k = B \\log_2(1 + \\gamma)$",
    ),
    "greyscale": ("&Greyscale", "Curves stay apart by their dashes"),
    "letters": ("Letters (a), (b)", "Where there are several panels"),
    "grid": ("Grid lines", ""),
}


class FigurePage(Page):
    def __init__(self) -> None:
        super().__init__()
        self._form = form = QFormLayout(self)
        form.setVerticalSpacing(5)
        self.name = self.waiting_field("Name", self._rename)
        self.caption = TextField(
            "Caption", lambda text, gesture: self.change("Edit caption", gesture, caption=text)
        )
        form.addRow("Name", self.name)
        form.addRow("Caption", self.caption)
        self.switches, grid = {}, QGridLayout()
        for number, (key, (text, tip)) in enumerate(_SWITCHES.items()):
            self.switches[key] = box = QCheckBox(text)
            box.setToolTip(tip)
            box.clicked.connect(lambda on, key=key: self.change("Change figure's style", **{key: on}))
            grid.addWidget(box, number // 2, number % 2)
        grid.setContentsMargins(0, 4, 0, 4)
        grid.setVerticalSpacing(8)
        form.addRow(grid)
        self.page = PageFields(form)
        self.page.edited.connect(self._resize)
        self.page.typed.connect(self.judged)
        self.font_name = Choice("Font", lambda font: self.change("Change font", font=font), worded(FONTS))
        self.columns = Choice("Panels in a row", lambda count: self.change("Arrange panels", columns=count))
        form.addRow("&Font", self.font_name)
        form.addRow("Panels in a row", self.columns)
        self.legend = Choice("Legend", lambda place: self.change("Move legend", legend=place), _LEGENDS)
        form.addRow("&Legend", self.legend)
        self.symbols = {
            key: self.waiting_field(each.label, partial(self._set_symbols, key))
            for key, each in SETTINGS.items()
        }
        for key, field in self.symbols.items():
            form.addRow(SETTINGS[key].label, field)

    def present(self, shown: Shown) -> None:
        super().present(shown)
        figure = shown.figure
        self.name.present(figure.name)
        self.caption.present(figure.caption, "For the report", shown.bad_formulas)
        self.page.show_values(vars(figure))
        self.font_name.present(figure.font)
        self.legend.present(figure.legend)
        self.columns.present(figure.shape[1], [(str(n), n) for n in range(1, len(figure.panels) + 1)])
        self._form.setRowVisible(self.columns, len(figure.panels) > 1)
        for key, box in self.switches.items():
            box.setChecked(getattr(figure, key))
        for key, field in self.symbols.items():
            field.present(SETTINGS[key].text(getattr(figure.symbols, key)))
            self._form.setRowVisible(field, any(panel.plot in SYMBOL_PLOTS for panel in figure.panels))

    def _rename(self, text: str, _gesture: object) -> None:
        name = text.strip()
        if name != self.shown.figure.name and any(each.name == name for each in self.shown.document.figures):
            raise InputError("Another figure has this name.")
        self.change("Rename figure", name=name)

    def _resize(self, keys: tuple[str, ...]) -> None:
        values = self.page.values()
        self.change("Resize figure", (self.shown.figure.name, keys), **{key: values[key] for key in keys})

    def _set_symbols(self, key: str, text: str, _gesture: object) -> None:
        self.change("Change symbols", symbols=replace(self.shown.figure.symbols, **{key: text}))  # type: ignore[arg-type]
