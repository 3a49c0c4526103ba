"""What holds for a whole figure: its name, size and type."""

from dataclasses import replace
from functools import partial

from engine import InputError, face
from rbcom_gui.exporting.page_fields import PageFields
from rbcom_gui.figures.fields import Page, TextField
from rbcom_gui.kit.inputs import NarrowBox, check_box
from rbcom_gui.kit.layout import form, grid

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
        self.name = self.waiting_field("Name", self._rename)
        self.caption = TextField(
            "Caption", lambda text, gesture: self.change("Edit caption", gesture, caption=text)
        )
        self.switches = {
            key: check_box(text, partial(self._switch, key), tip) for key, (text, tip) in _SWITCHES.items()
        }
        self.page, boxes = PageFields(self), list(self.switches.values())
        self.page.edited.connect(self._resize)
        self.page.typed.connect(self.judged)
        fonts, legends = (face.allowed(face.Figure, key).options for key in ("font", "legend"))
        self.font_name = NarrowBox("Font", fonts, lambda font: self.change("Change font", font=font))
        self.columns = NarrowBox("Panels in a row", {}, lambda n: self.change("Arrange panels", columns=n))
        self.legend = NarrowBox("Legend", legends, lambda place: self.change("Move legend", legend=place))
        self.symbols = {
            key: self.waiting_field(each.label, partial(self._set_symbols, key))
            for key, each in face.SYMBOL_SETTINGS.items()
        }
        self._form = form(
            ("Name", self.name),
            ("Caption", self.caption),
            grid(boxes[:2], boxes[2:], margins=(0, 4, 0, 4), spacing=8),
            *self.page.rows,
            ("&Font", self.font_name),
            ("Panels in a row", self.columns),
            ("&Legend", self.legend),
            *((face.SYMBOL_SETTINGS[key].label, field) for key, field in self.symbols.items()),
            on=self,
        )

    def present(self, shown: face.FigureDraft) -> None:
        super().present(shown)
        figure = shown.figure
        self.name.present(figure.name)
        self.caption.present(figure.caption, "For the report", shown.bad_formulas)
        self.page.show_values(vars(figure))
        self.font_name.present(figure.font)
        self.legend.present(figure.legend)
        self.columns.present(figure.shape[1], {n: str(n) for n in range(1, len(figure.panels) + 1)})
        self._form.setRowVisible(self.columns, len(figure.panels) > 1)
        for key, box in self.switches.items():
            box.setChecked(getattr(figure, key))
        for key, field in self.symbols.items():
            field.present(face.SYMBOL_SETTINGS[key].text(getattr(figure.symbols, key)))
            self._form.setRowVisible(field, figure.shows("symbol_"))

    def _rename(self, text: str) -> None:
        name = text.strip()
        if name != self.shown.figure.name and any(each.name == name for each in self.shown.document.figures):
            raise InputError("Another figure has this name.")
        self.change("Rename figure", name=name)

    def _switch(self, key: str, on: bool) -> None:
        self.change("Change figure's style", **{key: on})

    def _resize(self, keys: tuple[str, ...]) -> None:
        values = self.page.values()
        self.change("Resize figure", (self.shown.figure.name, keys), **{key: values[key] for key in keys})

    def _set_symbols(self, key: str, text: str) -> None:
        self.change("Change symbols", symbols=replace(self.shown.figure.symbols, **{key: text}))  # type: ignore[arg-type]
