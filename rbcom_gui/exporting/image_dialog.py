"""Chooses an image's format, size and text, beside a preview of the file."""

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from engine import face
from rbcom_gui.exporting.page_fields import PageFields
from rbcom_gui.exporting.preview import ImagePreview
from rbcom_gui.kit.dialogs import Dialog, Role, resize_within_screen
from rbcom_gui.kit.inputs import ComboBox, check_box, line_edit
from rbcom_gui.kit.latest_job import LatestJob
from rbcom_gui.kit.layout import add_rows, column, form, held, row
from rbcom_gui.kit.widgets import Scrolling, plain_label, push_button, say

_CAPTIONS = {"title": "&Title", "x": "&x label", "y": "&y label", "colour_bar": "&Colour bar"}


class ImageDialog(Dialog):
    """The preview is drawn by `jobs`."""

    def __init__(self, plot: "face.ShownPlot", settings: QSettings, jobs: LatestJob, parent: QWidget) -> None:
        super().__init__("Export Image", parent)
        self._plot, self._settings = plot, settings
        self._warnings: list[str] = []
        self._doubts = face.doubted_texts(plot.document)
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
        if warning := face.positions_warning(plot.carried):
            told = f"A PNG {warning} It restores the same link without them, from metres."
            add_rows(fields, plain_label(told, "warning"), self.no_positions)
        self.edits: dict[tuple[str, str], QLineEdit] = {}
        captions = _CAPTIONS | {"curve": "&Legend"}  # each stands once
        for (part, original), text in plot.texts().items():
            edit = line_edit(f"Text in place of {original}", maxLength=300, placeholderText=original)
            edit.setText(text)
            edit.textChanged.connect(self._follow_options)
            fields.addRow(captions.pop(part, ""), edit)
            self.edits[part, original] = edit
        self.title = self.edits["title", plot.chart.title]
        hint = "A label with no unit gets one, and the document keeps it. The view is as on screen."
        fields.addRow(plain_label(hint, "muted"))
        self.problem, self.preview = plain_label(role="error"), ImagePreview(jobs)
        tip = "For formulas, several panels, limits and fonts, kept in the document"
        self.add(push_button("Make a Figure…", self.detour, tip), Role.ResetRole)
        self.save_button = self.add(push_button("Export…"))
        side = Scrolling(held(fields, (0, 0, 6, 0)))
        side.setFixedWidth(22 * self.fontMetrics().height())
        column(row(side, (self.preview, 1)), self.problem, self.buttons, on=self)
        resize_within_screen(self, 930, 510)

        for signal in (self.format.currentIndexChanged, self.greyscale.toggled, self._page.edited):
            signal.connect(self._follow_options)
        self._page.typed.connect(self._show_problems)
        self._follow_options()

    @property
    def plot(self) -> "face.ShownPlot":
        texts = {key: edit.text() for key, edit in self.edits.items()}
        return self._plot.styled(texts, **self._page.values(), greyscale=self.greyscale.isChecked())

    def done(self, result: int) -> None:
        self.preview.clear()
        if result == QDialog.DialogCode.Accepted:
            chosen = {"format": self.format.currentText(), "greyscale": self.greyscale.isChecked()}
            chosen["no_positions"] = self.no_positions.isChecked()
            for key, value in (self._page.values() | chosen).items():
                self._settings.setValue(f"image/{key}", value)
        super().done(result)

    def _follow_options(self) -> None:
        self._show_problems()
        self.preview.draw(self.plot.rendered, self._take_preview)

    def _take_preview(self, rendering: "face.Rendering") -> None:
        self._warnings = rendering.warnings
        self._show_problems()

    def _show_problems(self) -> None:
        sheet = self.plot.sheet
        errors = [f"{label}: {problem}" for label, problem in self._page.problems().items()]
        errors += filter(None, [sheet.problem])
        notes = [self._doubts[edit.text()] for edit in self.edits.values() if edit.text() in self._doubts]
        notes += self._warnings + (sheet.font_warnings("The PDF") if self.format.value == ".pdf" else [])
        say(self.problem, " ".join(errors or notes), "error" if errors else "warning")
        self.save_button.setEnabled(not errors)
