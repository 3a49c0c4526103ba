"""What the window asks of every tab."""

from pkgutil import resolve_name

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget
from typing_extensions import override

from engine import Document
from rbcom_gui.kit.layout import column


class Pane(QWidget):
    """A tab. Mark each hook that it replaces with `@override`, so that mypy finds a misspelt one.

    Out of sight it computes nothing that the user did not start: a `LatestJob` that is `shown_in` it waits.
    Stop reaches every `JobThread` whose parent is the pane or a part of it.
    """

    document_edited = Signal(str, object, object)  # an undo step's description, gesture and changed fields
    scenario_chosen = Signal(object)  # to be put in the form
    table_export_requested = Signal(str, object, object, bool)  # a file's name, header, rows, and if whole
    came_into_sight = Signal()
    manual = "guide.md"  # the page that F1 opens, as a link from the manual's folder

    def manual_page(self) -> str:
        return self.manual

    def show_document(self, document: Document) -> None:
        """Called after every edit, undo and opening, in sight or not."""

    def start_afresh(self) -> None:
        """Forget the last document's results and typing. `show_document` follows, with the new one."""

    def invalid_field(self) -> str:
        """The label of a field that is in error, if its results depend on one. No export then goes ahead."""
        return ""

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.came_into_sight.emit()

    def edit_document(self, description: str, gesture: object = None, **changes: object) -> None:
        self.document_edited.emit(description, gesture, changes)

    def fill_with(self, content: QWidget) -> None:
        """For a pane that is all one widget."""
        column(content, on=self, margins=0)


class LazyPane(Pane):
    """Holds the place of a pane until it first comes into sight. Its class is imported then, by `name`."""

    built = Signal(object)

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self.content: Pane | None = None

    @override
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self.content is None:
            self.content = content = resolve_name(f"rbcom_gui.{self._name}")()
            self.fill_with(content)
            self.built.emit(content)
            content.show()
