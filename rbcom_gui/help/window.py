"""The Help window: the manual's contents, or what a search found, beside a page."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor, QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QWidget

from rbcom_gui.help import manual
from rbcom_gui.help.page_view import PageView
from rbcom_gui.kit.dialogs import resize_within_screen
from rbcom_gui.kit.inputs import line_edit
from rbcom_gui.kit.layout import column, row
from rbcom_gui.kit.widgets import described, push_button

_ADDRESS = Qt.ItemDataRole.UserRole
_MOST_RESULTS = 40
_QUIET = "#7d8796"  # reads on both themes


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.view = PageView()
        self.search = line_edit(hint := "Search the manual", placeholderText=hint, clearButtonEnabled=True)
        self.entries = described(QListWidget(), "Contents")
        self.entries.setWordWrap(True)
        self.entries.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.entries.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.entries.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.entries.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 28)
        self.back = push_button("Back", self.view.backward)
        self.forward = push_button("Forward", self.view.forward)
        for button, keys, available in (
            (self.back, QKeySequence.StandardKey.Back, self.view.backwardAvailable),
            (self.forward, QKeySequence.StandardKey.Forward, self.view.forwardAvailable),
        ):
            button.setEnabled(False)
            button.setShortcut(QKeySequence(keys))
            available.connect(button.setEnabled)
        row(column(row(self.back, self.forward), self.search, self.entries), (self.view, 1), on=self)
        resize_within_screen(self, 1140, 760)

        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        self.search.textChanged.connect(self._list_entries)
        self.search.returnPressed.connect(lambda: self.entries.setCurrentRow(0))
        self.entries.currentItemChanged.connect(self._open_entry)
        self.entries.itemClicked.connect(self._open_entry)
        self.view.sourceChanged.connect(self._follow_page)
        self._list_entries()

    def show_page(self, address: str) -> None:
        """`address` is a path in docs/, perhaps with `#anchor`."""
        self.search.clear()
        self.show()
        self.raise_()
        self.activateWindow()
        self.view.open(address)
        self.view.setFocus()

    def _list_entries(self) -> None:
        with QSignalBlocker(self.entries):
            self.entries.clear()
        if query := self.search.text().strip():
            self._list_results(query)
        else:
            self._list_contents()
        if self.view.page:
            self._follow_page()

    def _list_results(self, query: str) -> None:
        for section, snippet in manual.search(query)[:_MOST_RESULTS]:
            place = " › ".join(dict.fromkeys([manual.title_of(section.page), section.heading]))
            self._add(place, f"{section.page}#{section.anchor}", bold=True)
            self._add(f"{snippet}\n")
        if not self.entries.count():
            self._add("No page has all of these words.")

    def _list_contents(self) -> None:
        self._add(manual.title_of(manual.FRONT_PAGE), manual.FRONT_PAGE)
        for heading, pages in manual.contents().items():
            self._add(f"\n{heading}", bold=True)
            for page, title in pages.items():
                self._add(title, page)

    def _add(self, text: str, address: str = "", bold: bool = False) -> None:
        item = QListWidgetItem(text, self.entries)
        item.setData(_ADDRESS, address)
        font = item.font()
        font.setBold(bold)
        item.setFont(font)
        if not address:
            item.setFlags(Qt.ItemFlag.NoItemFlags)
            item.setForeground(QColor(_QUIET))

    def _open_entry(self, item: QListWidgetItem | None) -> None:
        if item is not None and item.data(_ADDRESS):
            self.view.open(item.data(_ADDRESS))

    def _follow_page(self) -> None:
        page, words = self.view.page, self.search.text().split()
        self.setWindowTitle(f"{manual.title_of(page)} – RBCom Help")
        self.view.highlight([word for word in words if len(word) > 1])
        if not words:
            addresses = [self.entries.item(row).data(_ADDRESS) for row in range(self.entries.count())]
            with QSignalBlocker(self.entries):
                self.entries.setCurrentRow(addresses.index(page) if page in addresses else -1)
