"""What a command loads before its first answer."""

import subprocess
import sys

import pytest

from engine import Scenario, load_document, run
from tests.support import ROOT

LISTING = "import sys; from rbcom_gui.app.launcher import main; main(sys.argv[1:]); print(*sys.modules)"
UNNEEDED = (
    *("PySide6", "matplotlib", "cvxpy", "pint", "scipy.linalg", "numba.np.arraymath"),
    *("engine.face", "engine.charts.frames", "engine.fitting", "engine.studies", "engine.optimise.long"),
)


@pytest.mark.parametrize("arguments", [["--set", "speed=20"], ["preset:paper", "--json"]])
def test_a_run_imports_only_what_it_uses(arguments):
    run(Scenario()).summary()  # so that its kernels are in the cache
    command = [sys.executable, "-c", LISTING, "run", *arguments]
    loaded = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout.split()
    assert "engine.optimise.exact" in loaded and [name for name in UNNEEDED if name in loaded] == []


def test_a_process_whose_child_draws_imports_no_matplotlib(tmp_path):
    code = (
        "import sys, numpy; from engine.charts.model import Axis, Chart, Curve\n"
        "from engine.files.images.painter import Document, Monitor, Painter, Sheet\n"
        "chart = Chart('a', 'A', Axis('x'), Axis('y'), (Curve('c', numpy.ones(1), numpy.ones(1)),))\n"
        "with Painter(True) as painter:\n"
        "    painter.save([sys.argv[1]], Sheet.of_chart(chart), Document())\n"
        "    print(painter.finish(Monitor()), 'matplotlib' in sys.modules)"
    )
    command = [sys.executable, "-c", code, tmp_path / "a.png"]
    assert subprocess.check_output(command, cwd=ROOT, text=True) == "[] False\n"
    assert load_document(tmp_path / "a.png").scenario == Scenario()


def test_the_process_that_draws_imports_no_physics():
    code = "import sys, engine.files.images.sheet, engine.files.images.layout; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True)
    assert {"matplotlib", "numba", "engine.scenario"}.intersection(done.stdout.split()) == {"matplotlib"}
