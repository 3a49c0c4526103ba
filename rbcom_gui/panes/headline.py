"""The headline numbers, what they mean in a sentence or two, and what might be done about them."""

from functools import partial

from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QLabel, QWidget

from engine import face
from rbcom_gui.kit.layout import column, row
from rbcom_gui.kit.messages import MessageLabel, joined
from rbcom_gui.kit.widgets import plain_label, plain_tooltip, push_button, say, set_role
from rbcom_gui.live.controller import LiveController
from rbcom_gui.panes.headline_tiles import Tiles
from rbcom_gui.panes.pins import with_pin
from rbcom_gui.panes.second_opinion import SecondOpinion

_STALE_DELAY_MS = 250  # a result that is replaced sooner is not marked, or the mark would flicker
_COMPILING = "Compiling, which is needed only once."


class Headline(QFrame):
    document_edited = Signal(str, object, object)

    def __init__(self, controller: LiveController) -> None:
        super().__init__()
        self._controller = controller
        self._shown: face.LiveRun | None = None
        self.setProperty("role", "card")
        self.tiles = Tiles()
        scalars = face.headline_scalars(controller.scenario)
        self.tiles.show_figures(scalars, ["–"] * len(scalars))
        self.explanation = MessageLabel(
            "Computing. The very first start also compiles, which takes a moment."
        )
        self.schedule_line = MessageLabel(" ", "muted")
        self.compensation_line = MessageLabel(role="muted", visible=False)
        self.reading_line = plain_label(role="muted", visible=False)
        self.notice = MessageLabel(role="warning", visible=False)
        for label in (self.schedule_line, self.notice):  # one height, or a stale result would move every plot
            label.setMinimumHeight(self.fontMetrics().height() + 8)
        self.remedy_buttons = [push_button("", partial(self._apply, number)) for number in (0, 1)]
        tip = "Show which part of the floor is served, at the receiver's height"
        self.coverage_button = push_button("Map the coverage", tip=tip)

        schedule_row = row((self.schedule_line, 1), *self.remedy_buttons, self.coverage_button, spacing=6)
        self._body = QWidget(self)  # in no layout, or each new sentence would lay the whole window out again
        self.second_opinion = SecondOpinion(controller)
        lines = self.explanation, self.reading_line, self.compensation_line, schedule_row, self.notice
        column(self.tiles, *lines, self.second_opinion, on=self._body, margins=(12, 6, 12, 4), spacing=1)
        for unneeded in (*self.remedy_buttons, self.coverage_button):
            unneeded.hide()

        self._stale_timer = QTimer(self, singleShot=True, interval=_STALE_DELAY_MS)
        self._stale_timer.timeout.connect(self._show_standing)
        controller.results_changed.connect(self._refresh)
        controller.standing_changed.connect(self._refresh)

    @property
    def figures(self) -> dict[str, QLabel]:
        return self.tiles.figures

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize):
            height = self._body.heightForWidth(self.width())
            self._body.resize(self.width(), height)
            self.setFixedHeight(height)
        # Text can be selected only under the pointer, since selectable text is slow to paint.
        elif event.type() in (QEvent.Type.Enter, QEvent.Type.Leave):
            flags = Qt.TextInteractionFlag
            for label in self.findChildren(QLabel):
                selectable = event.type() == QEvent.Type.Enter or label.hasSelectedText()
                extra = flags.TextSelectableByMouse if selectable else flags.NoTextInteraction
                label.setTextInteractionFlags(flags.LinksAccessibleByMouse | extra)
        return super().event(event)

    def _refresh(self) -> None:
        controller, live = self._controller, self._controller.live
        if live is None and controller.failure:
            self.explanation.setText("There is no result yet.")
        if live is not self._shown and live is not None:
            self._show_run(live)
        if not (controller.stale and controller.computing and controller.form_valid):
            self._stale_timer.stop()
            self._show_standing()
        elif not self._stale_timer.isActive():
            self._stale_timer.start()

    def _show_run(self, live: face.LiveRun) -> None:
        self._shown = live
        scalars = face.headline_scalars(live.scenario)
        self.tiles.show_figures(scalars, [live.figure(scalar.key) for scalar in scalars])
        self.explanation.setText(live.explanation)
        say(self.reading_line, live.summary.get("track_reading", ""))
        say(self.compensation_line, live.compensation_text())
        self.coverage_button.setVisible(live.scenario.position is not None)

    def _offer(self, live: face.LiveRun | None) -> None:
        offers = live.remedies if live else ()
        for number, button in enumerate(self.remedy_buttons):
            if number < len(offers):
                button.setText(offers[number].text)
                button.setToolTip(plain_tooltip(offers[number].meaning))
            button.setVisible(number < len(offers))

    def _apply(self, number: int) -> None:
        controller = self._controller
        if controller.stale or controller.live is None:  # it would undo the edit that is being computed
            return
        remedy = controller.live.remedies[number]
        pins = controller.pins
        if remedy.pin_as and all(pin.scenario != controller.scenario for pin in pins):
            pins = with_pin(pins, remedy.pin_as, controller.scenario)
        self.document_edited.emit(remedy.text, None, {"scenario": remedy.scenario, "pins": pins})

    def _show_standing(self) -> None:
        controller, live = self._controller, self._controller.live
        stale, own = controller.stale, ""
        if not controller.form_valid:
            own = "Stale: a field has an error, so these results are for the last valid values."
        elif stale:
            own = "Stale: these results are for earlier values."
        if controller.computing:
            self._stale_timer.start()  # to notice a compilation
        compiling = _COMPILING if controller.computing and face.compilations.running() else ""
        warnings = controller.scenario.warnings() if live is None or stale else live.summary["warnings"]
        say(self.notice, joined(own, own and compiling, controller.failure, *warnings))
        if live is not None:
            spca = (run.sentence() for run in controller.spca.values() if not controller.is_stale(run))
            own_sentences = live.schedule_sentences(controller.proving)
            self.schedule_line.setText(joined(*own_sentences, *spca, compiling) or " ")
        self.schedule_line.setVisible(not stale)
        self._offer(None if stale else live)
        for label in self.figures.values():
            set_role(label, "stale figure" if stale else "figure")
