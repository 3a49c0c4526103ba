"""Chooses the sections of the report."""

from PySide6.QtWidgets import QWidget

from engine import face
from rbcom_gui.kit.dialogs import Button, Dialog, Role
from rbcom_gui.kit.inputs import check_box
from rbcom_gui.kit.layout import column, grid
from rbcom_gui.kit.widgets import plain_label, push_button


class ReportDialog(Dialog):
    def __init__(self, choices: face.ReportChoices, parent: QWidget) -> None:
        super().__init__("Report Sections", parent, Button.Ok | Button.Cancel)
        titles = face.allowed(choices, "leave_out").options
        self.boxes = {key: check_box(it, checked=key not in choices.leave_out) for key, it in titles.items()}
        self.compute = check_box(
            "&Compute studies and figures that have no result yet", checked=choices.compute
        )
        self.laser = check_box("Simulate the &laser in time, even if its tab has not been opened")
        self.laser.setChecked(choices.laser)
        self.laser.setEnabled(self.boxes["laser"].isChecked())
        self.boxes["laser"].toggled.connect(self.laser.setEnabled)
        self.export_button = self.add(push_button("Export Report…", self.detour), Role.ActionRole)
        boxes, half = list(self.boxes.values()), (len(titles) + 1) // 2
        sections = grid(*(boxes[number::half] for number in range(half)))
        otherwise = "Otherwise the report names them as missing. It always gives the run's warnings."
        column(sections, 8, self.laser, self.compute, plain_label(otherwise, "muted"), self.buttons, on=self)

    @property
    def choices(self) -> face.ReportChoices:
        left_out = tuple(key for key, box in self.boxes.items() if not box.isChecked())
        compute, laser = self.compute.isChecked(), self.laser.isChecked()
        return face.ReportChoices(leave_out=left_out, compute=compute, laser=laser)
