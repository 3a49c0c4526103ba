"""One page of the manual, with its pictures and links."""

import os
import re
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, Qt, QTimer, QUrl
from PySide6.QtGui import QColor, QDesktopServices, QImage, QResizeEvent, QTextCursor, QTextDocument
from PySide6.QtWidgets import QTextBrowser, QTextEdit
from typing_extensions import override

from rbcom_gui.help import manual
from rbcom_gui.kit.theme import current_look

_MARGIN = 22  # px
_WIDEST_TEXT = 860  # px; longer lines are hard to read


class PageView(QTextBrowser):
    """Qt keeps the history and follows anchors. This gives it HTML and fitted pictures."""

    def __init__(self) -> None:
        super().__init__()
        self.page = ""  # ahead of `source()`, which changes only once a page has loaded
        self._picture_width = 0
        # Later, since Qt resizes the view while it loads a page, and cannot load another meanwhile.
        self._redraw = QTimer(self, singleShot=True, interval=0)
        self._redraw.timeout.connect(self._draw_again)
        self.setAccessibleName("Page of the manual")
        self.setOpenLinks(False)
        self.document().setDocumentMargin(_MARGIN)
        self.setLineWrapMode(QTextEdit.LineWrapMode.FixedPixelWidth)
        self.setLineWrapColumnOrWidth(_WIDEST_TEXT)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # or it would change the room
        self.anchorClicked.connect(self._follow_link)

    def open(self, address: str) -> None:
        """`address` is a page's name, perhaps with `#anchor`."""
        name, _, anchor = address.partition("#")
        url = QUrl.fromLocalFile(os.path.normpath(manual.FOLDER / name))
        if anchor:
            url.setFragment(anchor)
        self._follow_link(url)

    def highlight(self, words: list[str]) -> None:
        marks = []
        for word in words:
            cursor = QTextCursor(self.document())
            while not (cursor := self.document().find(word, cursor)).isNull():
                mark = QTextEdit.ExtraSelection()
                mark.cursor = cursor
                mark.format.setBackground(QColor(current_look().warning_ground))
                marks.append(mark)
        self.setExtraSelections(marks)

    @override
    def loadResource(self, kind: int, name: QUrl | str) -> str | QImage | QByteArray:
        path = Path(self._resolved(QUrl(name)).toLocalFile())
        if kind == QTextDocument.ResourceType.ImageResource.value:
            return self._fitted(QImage(str(path)))
        self.page, self._picture_width = manual.page_at(path), 0
        page = manual.read_page(self.page).html
        # Qt knows no `id`, and would stretch a picture's line as it does a line of text.
        page = re.sub(r'<(h\d) id="([^"]*)">', r'<\1><a name="\2"></a>', page)
        page = page.replace("<p><img", '<p class="picture"><img').replace("\n</code></pre>", "</code></pre>")
        return f"<html><head><style>{_style()}</style></head><body>{page}</body></html>"

    @override
    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.setLineWrapColumnOrWidth(min(self.viewport().width(), _WIDEST_TEXT))
        if self._picture_width not in (0, self._room()):
            self._redraw.start()

    @override
    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.page:
            self._redraw.start()

    def _follow_link(self, link: QUrl) -> None:
        url = self._resolved(link)
        if url.isLocalFile():
            self.setSource(url, QTextDocument.ResourceType.HtmlResource)
        else:
            QDesktopServices.openUrl(url)

    def _resolved(self, link: QUrl) -> QUrl:
        return QUrl.fromLocalFile(os.path.normpath(manual.FOLDER / self.page)).resolved(link)

    def _room(self) -> int:
        return self.lineWrapColumnOrWidth() - 2 * _MARGIN - 2

    def _fitted(self, picture: QImage) -> QImage:
        self._picture_width, density = self._room(), self.devicePixelRatioF()
        width = round(min(picture.width(), self._picture_width) * density)
        picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(density)
        return picture

    def _draw_again(self) -> None:
        place = self.verticalScrollBar().value()
        self.document().clear()  # which drops the pictures
        self.reload()
        self.verticalScrollBar().setValue(place)


def _style() -> str:
    look = current_look()
    return f"""
    h1, h2, h3 {{ font-weight: 600; }}
    h2 {{ margin-top: 22px; }}
    p, li {{ line-height: 122%; }}
    p.picture {{ line-height: 100%; }}
    a {{ color: {look.accent}; text-decoration: none; }}
    pre {{ background-color: {look.window}; white-space: pre-wrap; }}
    blockquote {{ font-size: large; }}
    table {{ border-collapse: collapse; margin-top: 6px; margin-bottom: 10px; }}
    th, td {{ border: 1px solid {look.border}; padding: 4px 8px; text-align: left; }}
    th {{ background-color: {look.window}; font-weight: 600; }}
    """
