import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtTest import QTest

from rbcom_gui.help import manual
from rbcom_gui.kit.theme import DARK
from tests.gui.driving import click
from tests.manual import PAGES


@pytest.fixture
def shown(window):
    window.show_help("tutorial.md")
    return window.help


def picture(view, name):
    return view.document().resource(QTextDocument.ResourceType.ImageResource.value, QUrl(f"images/{name}"))


def test_the_contents_list_every_page_once():
    listed = [page for pages in manual.contents().values() for page in pages]
    assert sorted(listed) == sorted(manual.page_at(page) for page in PAGES[1:])


def test_the_tutorials_pictures_fit_the_window(shown):
    wide = picture(shown.view, "window.png").width()
    shown.resize(700, 500)
    QTest.qWait(20)
    assert 100 < picture(shown.view, "window.png").width() < min(wide, shown.view.viewport().width())
    assert shown.view.horizontalScrollBar().maximum() == 0


def test_links_lead_to_their_headings_and_back(shown):
    shown.view.anchorClicked.emit(QUrl("model.md#what-the-model-leaves-out"))
    assert shown.view.page == "model.md" and shown.view.verticalScrollBar().value() > 0
    assert shown.entries.currentItem().text().strip() == manual.title_of("model.md")
    shown.view.anchorClicked.emit(QUrl("../README.md"))
    assert shown.view.page == manual.FRONT_PAGE
    click(shown.back)
    click(shown.back)
    assert shown.view.page == "tutorial.md" and "Haze" in shown.view.toPlainText()


def test_a_search_opens_and_marks_what_it_found(shown):
    QTest.keyClicks(shown.search, "carbonneau LAW")
    QTest.keyClick(shown.search, Qt.Key.Key_Return)
    assert shown.isVisible() and shown.view.page == "model.md"
    assert "Carbonneau" in {mark.cursor.selectedText() for mark in shown.view.extraSelections()}
    QTest.keyClicks(shown.search, " zebra")
    assert [shown.entries.item(0).text(), shown.entries.count()] == ["No page has all of these words.", 1]


def test_f1_opens_a_page_that_exists_for_each_tab(window):
    pages = {}
    for number in range(window.workspace.tabs.count()):
        window.workspace.show_tab(number)
        window.menus.manual.trigger()
        name, _, anchor = window.workspace.manual_page().partition("#")
        assert window.help.view.page == name
        assert anchor in ["", *(section.anchor for section in manual.read_page(name).sections)]
        pages[window.workspace.tabs.tabText(number)] = name
    assert (pages["Laser"], pages["Symbols"], pages["Frames"]) == ("laser.md", "symbols.md", "guide.md")


def test_the_page_follows_the_theme(window, shown):
    window.theme.choose("dark")
    QTest.qWait(20)
    assert DARK.window in shown.view.toHtml()


def test_symbols_get_their_subscripts_and_keys_do_not():
    page = manual.read_page("equations.md").html
    assert "A²<sub>k+1</sub>" in page and "P<sub>r,max</sub>" in page and "<code>min_rate</code>" in page
