"""The headline numbers, and what they mean in a sentence or two."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QLabel, QPushButton, QSizePolicy, QVBoxLayout

from engine.base.units import format_quantity
from engine.optimise.methods import METHODS
from engine.results.quantities import RESULTS
from engine.results.wording import certificate_text
from rbcom_gui.kit.widgets import plain_label, set_role
from rbcom_gui.live.controller import LiveController
from rbcom_gui.live.work import LiveRun

_FIGURES = {
    "frames": "The most frames that the link can carry before its rate falls to the minimum.",
    "duration_s": "How long those frames last.",
    "distance_m": "How far the receiver ends from where it started.",
    "threshold_power_w": "The least pump power that forms a beam at the initial range.",
    "stable_power_w": "The power of the beam before it is modulated.",
    "throughput_bits": "The data that the best schedule carries on the true gain medium.",
    "energy_efficiency_bits_per_j": "The throughput for each joule of pump energy.",
}
_STALE_DELAY_MS = 250  # a result that is replaced sooner is not marked, or the mark would flicker


class Headline(QFrame):
    def __init__(self, controller: LiveController) -> None:
        super().__init__()
        self._controller = controller
        self.setProperty("role", "card")
        self.figures: dict[str, QLabel] = {}
        tiles = QGridLayout()
        tiles.setVerticalSpacing(0)
        for column, (key, meaning) in enumerate(_FIGURES.items()):
            self.figures[key] = plain_label("–", "figure")
            self.figures[key].setAccessibleDescription(RESULTS[key].label)
            for row, label in enumerate((plain_label(RESULTS[key].label, "muted"), self.figures[key])):
                label.setWordWrap(False)
                label.setToolTip(meaning)
                label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
                tiles.addWidget(label, row, column)
            tiles.setColumnStretch(column, 6 if column >= 5 else 5)
        self.explanation = plain_label("Computing. The very first start also compiles, which takes a moment.")
        self.schedule_line = plain_label(" ", "muted")
        self.compensation_line = plain_label(role="muted")
        self.notice = plain_label(role="warning")
        self.optimise_button = QPushButton("Optimise now")
        self.optimise_button.clicked.connect(controller.optimise_long_link)
        for label in (*self.figures.values(), self.explanation, self.schedule_line, self.compensation_line):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

        schedule_row = QHBoxLayout()
        schedule_row.addWidget(self.schedule_line, 1)
        schedule_row.addWidget(self.notice, 1)
        schedule_row.addWidget(self.optimise_button)
        # One height whichever is shown, or every plot would be laid out again.
        schedule_row.addStrut(self.optimise_button.sizeHint().height())
        layout = QVBoxLayout(self)
        layout.setContentsMargins(12, 6, 12, 4)
        layout.setSpacing(1)
        layout.addLayout(tiles)
        layout.addWidget(self.explanation)
        layout.addWidget(self.compensation_line)
        layout.addLayout(schedule_row)
        for widget in (self.compensation_line, self.notice, self.optimise_button):
            widget.hide()

        self._stale_timer = QTimer(self, singleShot=True, interval=_STALE_DELAY_MS)
        self._stale_timer.timeout.connect(self._show_standing)
        controller.results_changed.connect(self._refresh)
        controller.standing_changed.connect(self._refresh)

    def _refresh(self) -> None:
        controller, live = self._controller, self._controller.live
        if live is not None:
            self._show_run(live)
        elif controller.failure:
            self.explanation.setText("There is no result yet.")
        if not (controller.stale and controller.computing and controller.form_valid):
            self._stale_timer.stop()
            self._show_standing()
        elif not self._stale_timer.isActive():
            self._stale_timer.start()

    def _show_run(self, live: LiveRun) -> None:
        summary = live.result.summary()
        for key, label in self.figures.items():
            value = summary.get(key)
            missing = "∞" if key in summary else "–"
            label.setText(missing if value is None else format_quantity(value, RESULTS[key].unit))
        self.explanation.setText(live.result.link.explanation)
        self.compensation_line.setText(_compensation_text(live))
        self.compensation_line.setVisible(live.scenario.compensation_trigger is not None)
        parts = [live.note, certificate_text(live.result.schedule) if live.result.schedule else ""]
        for method, run in self._controller.spca.items():
            if self._controller.is_stale(run):
                continue
            if run.schedule is None or run.running:
                parts.append(f"{METHODS[method].label}: {'running' if run.running else 'no result'}.")
            else:
                status = "stopped" if run.schedule.status == "running" else run.schedule.status
                claim = format_quantity(run.schedule.throughput, "bit")
                parts.append(f"{METHODS[method].label} claims {claim} ({status.replace('_', ' ')}).")
        self.schedule_line.setText(" ".join(filter(None, parts)) or " ")
        self.optimise_button.setVisible(live.awaits_request)
        self.optimise_button.setEnabled(not (self._controller.computing or self._controller.stale))

    def _show_standing(self) -> None:
        controller = self._controller
        notices = [controller.failure, *controller.scenario.warnings()]
        if not controller.form_valid:
            notices.insert(0, "Stale: a field has an error, so these results are for the last valid values.")
        elif controller.stale:
            notices.insert(0, "Stale: these results are for earlier values.")
        text = " ".join(filter(None, notices))
        self.notice.setText(text)
        self.notice.setVisible(bool(text))
        self.schedule_line.setVisible(not controller.stale)
        for label in self.figures.values():
            set_role(label, "stale figure" if controller.stale else "figure")


def _compensation_text(live: LiveRun) -> str:
    summary = live.result.summary()
    if not summary["compensations"]:
        return "No compensation took place."
    text = (
        f"{summary['compensations']:,} compensation{'s' if summary['compensations'] > 1 else ''}, "
        f"{summary['compensation_rate_hz']:,.1f} a second."
    )
    if live.uncompensated is None:
        return text
    plain = live.uncompensated.result.summary()
    figures = [f"{plain['frames']:,} frames", format_quantity(plain["duration_s"], "s")]
    if "throughput_bits" in plain:
        figures.append(format_quantity(plain["throughput_bits"], "bit"))
    return f"{text} Without compensation: {', '.join(figures)}."
