import numpy as np
import psutil
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.base.units import format_quantity
from tests.gui.driving import choose_file, click, curves, enter, figure, settle, wait_until


def solver_processes():
    return psutil.Process().children()


def test_from_an_edit_through_spca_to_the_exported_files(window, monkeypatch, tmp_path):
    enter(window, "speed", "200")
    settle(window)
    optimisers, drawn = window.workspace.optimisers, []
    window.controller.results_changed.connect(
        lambda: drawn.extend(
            len(c.x) for c in optimisers.convergence.current_chart().curves if c.name == "SPCA"
        )
    )
    click(window.menus.run_button)
    assert window.menus.stop_button.isEnabled() and not window.menus.run_button.isEnabled()
    settle(window)
    schedule = window.controller.results()["spca"].schedule
    assert schedule.throughput == pytest.approx(30167135.34, rel=2e-4)
    assert set(drawn) == set(range(1, len(schedule.history) + 1))
    assert set(curves(window, "mu")) == {"Exact", "SPCA"}
    _, (exact, spca, baseline) = optimisers.comparison.table()
    assert spca[1] > exact[1] > spca[2] and exact[2] > baseline[2]
    line = window.workspace.headline.schedule_line.text()
    assert (
        "SPCA claims 30.16" in line and f"delivers {format_quantity(spca[2], 'bit')} on the true gain" in line
    )
    assert optimisers.table.rowCount() == 3
    QTest.keyClick(optimisers.table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert repr(float(schedule.throughput)) in QApplication.clipboard().text()

    choose_file(monkeypatch, tmp_path / "frames")
    window.menus.export_spca.aboutToShow.emit()
    window.menus.export_spca.actions()[0].trigger()
    settle(window)
    table = np.genfromtxt(tmp_path / "frames.csv", delimiter=",", names=True, encoding="utf-8-sig")
    assert table["mu"].tolist() == schedule.mu.tolist()

    enter(window, "speed", "100")
    settle(window)
    assert set(curves(window, "mu")) == {"Exact", "SPCA (stale)"}
    assert optimisers.message.text().startswith("Stale")
    assert "spca" not in window.controller.results()


def test_stop_inside_a_solve_returns_control_at_once_and_says_so(window):
    enter(window, "speed", "1")
    settle(window)
    before = solver_processes()
    click(window.menus.run_button)
    wait_until(lambda: window.controller.spca["spca"].overview is not None)
    click(window.menus.stop_button)
    assert window.menus.run_button.isEnabled() and not window.controller.busy
    assert "Stopped" in window.workspace.optimisers.message.text()
    assert "(stopped)" in window.workspace.headline.schedule_line.text()
    assert "spca" not in window.controller.results()
    wait_until(lambda: solver_processes() == before)


def test_an_edit_supersedes_spca(window):
    click(window.menus.run_button)
    enter(window, "speed", "20")
    settle(window)
    assert figure(window, "frames") == "4,498"
    assert "Stopped by an edit" in window.controller.spca["spca"].message


def test_a_link_past_the_limit_is_refused_at_once(window):
    enter(window, "direction_angle", "89")
    settle(window)
    click(window.menus.run_button)
    assert not window.controller.jobs.busy
    assert "200,000 frames" in window.workspace.optimisers.message.text()


def test_closing_in_a_solve_leaves_no_process(window):
    before = solver_processes()
    click(window.menus.run_button)
    wait_until(lambda: solver_processes() != before)
    assert window.close()
    assert solver_processes() == before


def test_stopping_the_link_marks_the_old_results_stale_until_f5(window):
    enter(window, "speed", "20")
    click(window.menus.stop_button)
    assert "Stale" in window.workspace.headline.notice.text()
    assert figure(window, "frames") == "16,150"
    window.menus.recompute.trigger()
    settle(window)
    assert figure(window, "frames") == "4,498" and not window.workspace.headline.notice.isVisible()
