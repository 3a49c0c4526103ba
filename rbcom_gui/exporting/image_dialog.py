"""Chooses an image's format, size and text, beside a preview of the file."""

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from engine import Document, face
from rbcom_gui.exporting.page_fields import PageFields
from rbcom_gui.exporting.preview import ImagePreview
from rbcom_gui.kit.dialogs import Dialog, Role, resize_within_screen
from rbcom_gui.kit.inputs import ComboBox, check_box, line_edit
from rbcom_gui.kit.latest_job import LatestJob
from rbcom_gui.kit.layout import add_rows, column, form, held, row
from rbcom_gui.kit.widgets import Scrolling, plain_label, push_button, say


class ImageDialog(Dialog):
    """`document` has the labels of earlier exports. A PNG would hold positions if `geographic`.

    The preview is drawn by `jobs`.
    """

    def __init__(
        self,
        chart: face.Chart,
        document: Document,
        geographic: bool,
        settings: QSettings,
        jobs: LatestJob,
        parent: QWidget,
    ) -> None:
        super().__init__("Export Image", parent)
        self._chart, self._settings = chart, settings
        self.wants_figure = False
        self._warnings: list[str] = []
        self._doubts = face.doubted_texts(document)
        self.format = ComboBox("", {f".{kind}": kind.upper() for kind in face.IMAGE_FORMATS})
        self.format.setCurrentText(str(settings.value("image/format", "PNG")))
        self._page = PageFields(self)
        self.paper_size, self.numbers = self._page.paper_size, self._page.numbers
        usual = {key: getattr(face.Figure(), key) for key in self.numbers}
        self._page.show_values({k: settings.value(f"image/{k}", v, float) or v for k, v in usual.items()})
        self.greyscale = check_box("&Greyscale", checked=bool(settings.value("image/greyscale", False, bool)))
        self.no_positions = check_box("Leave out the geographic &positions")
        self.no_positions.setChecked(bool(settings.value("image/no_positions", False, bool)))
        fields = form(("&Format", self.format), *self._page.rows, ("", self.greyscale), spacing=6)
        told = f"A PNG {face.POSITIONS_WARNING} It restores the same link without them, from metres."
        if geographic:
            add_rows(fields, plain_label(told, "warning"), self.no_positions)
        self.edits: dict[tuple[str, str], QLineEdit] = {}
        for part, original, caption in _texts(chart):
            edit = line_edit(f"Text in place of {original}", maxLength=300, placeholderText=original)
            edit.setText(face.label_text(document.labels, chart, part, original))
            edit.textChanged.connect(self._follow_options)
            fields.addRow(caption, edit)
            self.edits[part, original] = edit
        self.title = self.edits["title", chart.title]
        hint = "A label with no unit gets one, and the document keeps it. The view is as on screen."
        fields.addRow(plain_label(hint, "muted"))
        self.problem, self.preview = plain_label(role="error"), ImagePreview(jobs)
        tip = "For formulas, several panels, limits and fonts, kept in the document"
        self.figure_button = self.add(
            push_button("Make a Figure…", self._ask_for_figure, tip), Role.ResetRole
        )
        self.save_button = self.add(push_button("Export…"))
        side = Scrolling(held(fields, (0, 0, 6, 0)))
        side.setFixedWidth(22 * self.fontMetrics().height())
        column(row(side, (self.preview, 1)), self.problem, self.buttons, on=self)
        resize_within_screen(self, 930, 510)

        for signal in (self.format.currentIndexChanged, self.greyscale.toggled, self._page.edited):
            signal.connect(self._follow_options)
        self._page.typed.connect(self._show_problems)
        self.preview.drawn.connect(self._take_preview)
        self._follow_options()

    @property
    def labels(self) -> list[face.TypedLabel]:
        return [
            face.TypedLabel(plot=self._chart.key, part=part, original=original, text=edit.text())
            for (part, original), edit in self.edits.items()
        ]

    @property
    def sheet(self) -> face.Sheet:
        options = face.ImageOptions(**self._page.values(), greyscale=self.greyscale.isChecked())
        return face.Sheet.of_charts([face.relabelled(self._chart, self.labels)], options)

    def done(self, result: int) -> None:
        self.preview.clear()
        if result == QDialog.DialogCode.Accepted:
            chosen = {"format": self.format.currentText(), "greyscale": self.greyscale.isChecked()}
            chosen["no_positions"] = self.no_positions.isChecked()
            for key, value in (self._page.values() | chosen).items():
                self._settings.setValue(f"image/{key}", value)
        super().done(result)

    def _ask_for_figure(self) -> None:
        self.wants_figure = True
        self.accept()

    def _follow_options(self) -> None:
        sheet = self.sheet
        self._show_problems()
        self.preview.draw(lambda _monitor: (sheet, None))

    def _take_preview(self, _sheet: face.Sheet, drawn: "face.Drawn") -> None:
        self._warnings = drawn.warnings
        self._show_problems()

    def _show_problems(self) -> None:
        sheet = self.sheet
        errors = [f"{label}: {problem}" for label, problem in self._page.problems().items()]
        errors += filter(None, [sheet.problem])
        unfit = (
            [f"The PDF {face.TYPE_3_WARNING}"] if self.format.value == ".pdf" and sheet.needs_type_3 else []
        )
        doubts = [self._doubts[each.text] for each in self.labels if each.text in self._doubts]
        say(
            self.problem,
            " ".join(errors or doubts + self._warnings + unfit),
            "error" if errors else "warning",
        )
        self.save_button.setEnabled(not errors)


def _texts(chart: face.Chart) -> list[tuple[str, str, str]]:
    """The part, the text and the field's caption of each label that the image shows."""
    texts = [("title", chart.title, "&Title")]
    if chart.picture is not None:
        return texts
    captions = {"x": "&x label", "y": "&y label", "colour_bar": "&Colour bar"}
    texts += [(part, axis.label, captions[part]) for part, axis in chart.axes.items()]
    names = dict.fromkeys(curve.name for curve in chart.curves if curve.visible and curve.name)
    return texts + [("curve", name, "" if number else "&Legend") for number, name in enumerate(names)]
