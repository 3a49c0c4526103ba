"""A tab that costs the first screen nothing."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from typing_extensions import override

from engine.document import Document
from rbcom_gui.kit.jobs import JobThread
from rbcom_gui.kit.pane import Pane


class LazyPane(Pane):
    """Stands for the pane that `make` gives, until it first comes into sight. That one has no commands."""

    built = Signal()

    def __init__(self, make: Callable[[], Pane]) -> None:
        super().__init__()
        self._make, self._document = make, Document()
        self.content: Pane | None = None

    @override
    def manual_page(self) -> str:
        return self.content.manual_page() if self.content else super().manual_page()

    @override
    def show_document(self, document: Document) -> None:
        self._document = document
        if self.content:
            self.content.show_document(document)

    @override
    def start_afresh(self) -> None:
        if self.content:
            self.content.start_afresh()

    @override
    def jobs(self) -> list[JobThread]:
        return self.content.jobs() if self.content else []

    @override
    def fit_plots(self) -> None:
        if self.content:
            self.content.fit_plots()

    @override
    def invalid_field(self) -> str:
        return self.content.invalid_field() if self.content else ""

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self.content is None:
            pane = self.content = self._make()
            pane.document_edited.connect(self.document_edited)
            pane.scenario_chosen.connect(self.scenario_chosen)
            pane.table_export_requested.connect(self.table_export_requested)
            self.fill_with(pane)
            self.built.emit()
            pane.show_document(self._document)
            pane.show()
