"""Opens the window of an installed RBCom, and uses its resources and its solver process."""

import faulthandler
import os
import shutil
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

os.environ["QT_QPA_PLATFORM"] = "offscreen"

from PySide6.QtCore import QSettings, QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QApplication

import engine
import resources
from engine.files.presets import presets
from rbcom_gui.app.window import MainWindow

assert Path(engine.__file__).is_relative_to(sys.prefix), "this is not the installed copy"
assert resources.MANUAL.is_relative_to(sys.prefix)
faulthandler.dump_traceback_later(300, exit=True)  # a dialog would otherwise wait for ever
application = QApplication([])
with tempfile.TemporaryDirectory() as folder:
    window = MainWindow(QSettings(f"{folder}/settings.ini", QSettings.Format.IniFormat), Path(folder))
    window.show()
    window.show_help("tutorial.md")
    page = window.help.view.document()
    picture = page.resource(QTextDocument.ResourceType.ImageResource.value, QUrl("images/window.png"))
    assert "Haze" in page.toPlainText() and picture.width() > 300
    window.run_spca()
    while window.controller.jobs.busy:
        application.processEvents()
        time.sleep(0.01)
    methods = list(window.controller.results())
    window.history.stack.setClean()  # or closing would offer to save the SPCA run
    window.close()
assert methods == ["exact", "spca"], methods
assert (Path(engine.__file__).parent / "py.typed").is_file() and "Scenario" in dir(engine)
assert shutil.which("rbcom-gui", path=sysconfig.get_path("scripts"))
assert len(presets()) >= 5
assert not window.windowIcon().pixmap(32).isNull()
print("The installed window works.")
