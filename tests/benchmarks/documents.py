"""Reopening a document with a map of 100,000 points, against computing that map.

The links are short and are not optimised, so few maps of this size compute faster.
Run: python -m tests.benchmarks.documents   (on a desktop, or with QT_QPA_PLATFORM=offscreen)
"""

import tempfile
from pathlib import Path

from PySide6.QtCore import QSettings

from engine import Scenario, Sweep, run_study
from engine.document import Document
from engine.files.documents.disk import save_document
from rbcom_gui.app.application import start_qt
from rbcom_gui.app.responsiveness import Responsiveness
from rbcom_gui.app.window import MainWindow
from tests.benchmarks.window import Probe, clock

MAP = Sweep(name="Map", vary=["pump_power=40:200:400", "speed=100:500:250"], plot="map")


def main(folder):
    run_study(Sweep(vary="speed=100,200"))  # compiling is no part of the baseline
    started = clock()
    result = run_study(MAP)
    computing = clock() - started
    save_document(path := folder / "map.toml", Document(Scenario(), (MAP,), study_results=(result,)))
    print(f"{len(result.data):,} points in {computing:.1f} s; {path.stat().st_size / 1e6:.1f} MB saved")

    application = start_qt()
    window = MainWindow(
        QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat), folder / "recovery"
    )
    Responsiveness(application)
    window.show()
    probe, studies = Probe(window), window.workspace.studies
    window.workspace.show_pane(studies)
    probe.settle()
    probe.longest, probe.last = 0.0, clock()

    started = clock()
    window.commands.open(path)
    probe.wait(lambda: studies.results.view.has_data)
    reopening = clock() - started
    print(f"  reopened and drawn in {reopening:.2f} s: {computing / reopening:.0f} times faster (target 10)")
    probe.stall("reopening")
    probe.type("splitting_ratio", "0.02")
    window.autosave.save_now()
    probe.stall("an edit, with its autosave")
    window.commands.save()
    probe.stall("saving")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
