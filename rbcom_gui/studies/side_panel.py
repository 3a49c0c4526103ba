"""The settings beside a study's result: the editor of its kind, and where it runs."""

from typing import Any

from PySide6.QtCore import QSettings, Signal
from PySide6.QtWidgets import QFrame

from engine import OwnSchedule, Scenario, Study, face
from rbcom_gui.kit.layout import column, held
from rbcom_gui.kit.widgets import Scrolling
from rbcom_gui.studies.editor import StudyEditor
from rbcom_gui.studies.editors import EDITORS
from rbcom_gui.studies.worker_settings import PlacementEditor

_WIDTH = 310


class SidePanel(QFrame):
    """Each kind's editor is built when it is first needed."""

    edited = Signal(object, object)

    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self._scenario = Scenario()
        self._schedule: OwnSchedule | None = None
        self._editors: dict[type, StudyEditor] = {}
        self.placement = PlacementEditor(settings)
        rule = QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken)
        self._stack = column(rule, self.placement, spacing=0)
        page = held(self._stack)
        scroll = Scrolling(page, tab_stop=False)
        for ground in (page, scroll.viewport()):
            ground.setAutoFillBackground(False)
        self.setProperty("role", "card")
        self.setFixedWidth(max(_WIDTH, self.fontMetrics().horizontalAdvance("0" * 40)))
        column(scroll, on=self, margins=(1, 3, 1, 1))
        self.show_study(face.PAPER_PANELS[0].study)  # so that the first click need not build a sweep's rows

    def set_scenario(self, scenario: Scenario) -> None:
        self._scenario = self.editor.fixed.scenario = scenario

    def set_schedule(self, schedule: OwnSchedule | None) -> None:
        self._schedule = self.editor.offered_schedule = schedule

    def show_study(self, study: Study) -> None:
        kind: Any = type(study)
        if kind not in self._editors:
            self._editors[kind] = EDITORS[kind]()
            self._editors[kind].edited.connect(self.edited)
            self._stack.insertWidget(0, self._editors[kind], 1)
        self.editor = self._editors[kind]
        self.editor.fixed.scenario, self.editor.offered_schedule = self._scenario, self._schedule
        for editor in self._editors.values():
            if editor is not self.editor:
                editor.hide()
        self.editor.show_study(study)
        self.editor.show()
