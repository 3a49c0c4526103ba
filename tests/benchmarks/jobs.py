"""The jobs of the benchmark `everything`: each feature, on a small and a large input drawn from a seed."""

import random
import shlex
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import engine
from engine import Document, Scenario, Search, Seek, Sweep, Tolerance
from engine.files.presets import preset_path
from engine.studies.examples.starters import ranking_study
from tests import track_files
from tests.benchmarks import clicks


@dataclass
class Job:
    """One piece of work, by each way in that offers it. All start from `document`, which `{}` stands for."""

    name: str
    document: Document
    command: str | None = None
    python: Callable | None = None  # of a monitor
    window: Callable | None = None  # of a window that shows the document

    def arguments(self, path):
        return [each.replace("{}", str(path)) for each in shlex.split(self.command)]


def preset(stem):
    return engine.load_document(preset_path(stem)).scenario


def jobs(seed, folder):
    """Writes the files that the jobs read into `folder`, where they are to be run."""
    for large in (False, True):
        inputs = Inputs(random.Random(f"{seed} {large}"), large, folder)
        for kind in (links, schedules, simulations, studies, tracks, fits, files):
            for job in kind(inputs):
                job.name += ", large" if large else ", small"
                yield job


class Inputs:
    def __init__(self, generator, large, folder):
        self.generator, self.large, self.folder = generator, large, folder

    def near(self, value):
        return float(f"{value * self.generator.uniform(0.8, 1.25):.4g}")

    def sized(self, small, large):
        return large if self.large else small

    def line(self, small=10, large=1):
        """The paper's link, at about that speed."""
        return Scenario(speed=self.near(self.sized(small, large)), pump_power=self.near(200))

    def table(self, name, header, *columns):
        path = self.folder / f"{name}{len(columns[0])}.csv"
        np.savetxt(path, np.column_stack(columns), "%.9g", ",", header=header, comments="")
        return path


def link(name, scenario, method="exact"):
    return Job(
        name,
        Document(scenario),
        f"run {{}} --method {method}",
        lambda monitor: engine.run(scenario, method, monitor=monitor).summary(),
        clicks.edit_pump if method == "exact" else lambda window: window.run_spca(),
    )


def links(inputs):
    near, sized = inputs.near, inputs.sized
    yield link("line", inputs.line(10, 0.01))
    yield link("restarts", Scenario(speed=near(5), restart_delay=1e-3, max_duration=sized(1, 30)))
    room = preset("room").with_values({"max_duration": sized(1, 10), "thermal_lens": near(0.1)})
    yield link("resonator", room)
    path = f"{near(0.6)}*cos(t), {near(0.6)}*sin(t), 0.8"
    yield link(
        "path",
        room.with_values({"position": None, "velocity": None, "path": path, "max_duration": sized(0.5, 5)}),
    )
    ranges = np.geomspace(1, 12, sized(20, 2000))
    table = np.column_stack([ranges, near(0.1) * ranges * (1 + 0.1 * np.sin(near(3) * ranges))]).tolist()
    yield link("loss table", room.with_values({"loss_model": "table", "loss_table": table}))
    yield link("charging", inputs.line(10, 0.1).with_values({"charging_share": near(0.2)}))
    busy = {"speed": near(0.3), "compensation_trigger": 1e9, "max_received_power": 10}
    yield link("busy", Scenario(**busy, max_duration=sized(8, 80)))
    yield link("SPCA", inputs.line(200, 15), "spca")


def schedules(inputs):
    scenario, text = inputs.line(10, 0.02), f"amplitude = {inputs.near(2)}"
    yield Job(
        "own schedule",
        Document(scenario),
        f"run {{}} --schedule '{text}'",
        lambda monitor: engine.run(scenario, schedule=text, monitor=monitor).summary(),
        lambda window: clicks.type_schedule(window, text),
    )


def simulations(inputs):
    scenario = inputs.line(20, 1)
    yield Job(
        "laser",
        Document(scenario),
        "laser {}",
        lambda monitor: engine.simulate_laser(scenario, monitor=monitor).summary(),
        clicks.tab("laser"),
    )
    yield Job("symbols", Document(inputs.line(50, 2)), "symbols {}", window=clicks.send_symbols)
    bench = preset("bench").with_values({"thermal_lens": inputs.near(inputs.sized(0.1, 1))})
    yield Job("Optics tab", Document(bench), window=clicks.tab("optics"))
    for tab in ("optimisers", "side", "budget", "table"):
        yield Job(f"tab {tab}", Document(inputs.line(10, 0.01)), window=clicks.tab(tab))


def study(name, command, scenario, definition):
    return Job(
        name,
        Document(scenario, (definition,)),
        f"{command} {{}}",
        lambda monitor: engine.run_study(definition, scenario, monitor=monitor),
        lambda window: window.menus.run_all_studies.trigger(),
    )


def studies(inputs):
    near, sized, scenario = inputs.near, inputs.sized, inputs.line(10, 10)
    speeds = f"speed={near(3)}:{near(50)}:{sized(20, 300)}"
    yield study("sweep", "sweep", scenario, Sweep(vary=speeds, method="exact"))
    side = sized(15, 70)
    both = [f"pump_power=40:{near(300)}:{side}", f"speed={near(20)}:500:{side}"]
    yield study("map", "sweep", scenario, Sweep(vary=both, plot="map"))
    floor = [f"position.{axis}={-near(2)}:{near(2)}:{sized(31, 301)}" for axis in "xy"]
    yield study("coverage", "sweep", preset("room"), Sweep(vary=floor, result="steady_rate_bps", plot="map"))
    seek = Seek(key="pump_power", low=10, high=2000, target=near(sized(0.05, 5)))
    yield study("goal seek", "seek", inputs.line(10, 0.1), seek)
    free = ["pump_power=33:400", "splitting_ratio=0.0001:0.5"]
    busy = sized({"speed": near(50)}, {"restart_delay": 1e-3, "max_duration": near(1)})
    yield study("design search", "seek", Scenario(**busy), Search(vary=free, result="efficiency"))
    spreads = ["saturation_intensity=1.2e7:2.9e7", "pump_efficiency=10%", f"speed=10~{near(1)}"]
    yield study("tolerances", "tolerance", scenario, Tolerance(spread=spreads, samples=sized(128, 1024)))
    yield study("what matters most", "tolerance", line := inputs.line(10, 0.1), ranking_study(line))
    room = preset("room").with_values({"thermal_lens": near(0.3)})
    optics = ["transmitter_defocus=-0.3:0.3 mm", "transmitter_axis.tilt=-30:30"][: sized(1, 2)]
    grid = [f"position.{axis}=-2:2:{sized(21, 101)}" for axis in "xy"]
    yield study("widest coverage", "seek", room, Search(vary=optics, result="covered_share", floor=grid))
    lenses = Sweep(vary=f"thermal_lens=0:{near(0.5)}:{sized(10, 50)}", result="margin")
    yield study("sweep of optics", "sweep", preset("bench"), lenses)
    takeover = Sweep(vary=f"speed={near(2)}:100:{sized(5, 30)}:log", result="takeover_s")
    yield study("sweep of the laser", "sweep", scenario, takeover)


def reading(name, path):
    return Job(
        f"read {name}",
        Document(),
        f"track {path.name}",
        lambda monitor: engine.read_track(path, monitor=monitor),
        lambda window: clicks.preview_track(window, path),
    )


def tracks(inputs):
    times = np.arange(inputs.sized(2_000, 200_000)) / 100
    east, north = 1000 + inputs.near(2) * np.sin(times / 3), inputs.near(20) * np.cos(times / 7)
    path = inputs.table("track", "time_s,x_m,y_m,z_m", times, east, north, np.sin(times / 5))
    yield reading("a track", path)
    count, folder = inputs.sized(1000, 50_000), inputs.folder
    clocks = (f"{i // 3600:02}{i // 60 % 60:02}{i % 60:02}" for i in range(count))
    (nmea := folder / f"{count}.nmea").write_text(
        "".join(map(track_files.gga, clocks, np.arange(count) / 1e4))
    )
    yield reading("NMEA", nmea)
    rows = [["t [s]", "x [m]", "y", "z"], *np.column_stack([times, east, north, 0 * times])[:count].tolist()]
    (book := folder / f"{count}.xlsx").write_bytes(track_files.workbook_bytes({"A": rows}))
    yield reading("a workbook", book)
    smoothed = Scenario(track=engine.read_track(path), track_smoothing=inputs.near(1e-3))
    yield link("smooth a track", smoothed)
    flight = Scenario(track=engine.read_track(path), restart_delay=0.05, max_duration=inputs.sized(5, 100))
    yield link("follow a track", flight)
    saved = inputs.folder / "saved.toml"

    def save_and_open(_monitor):
        engine.save_document(saved, Document(flight))
        engine.load_document(saved)

    command = f"run {{}} --method none --save copy{len(times)}.toml"
    yield Job("save and open", Document(flight), command, save_and_open, clicks.save_and_open)


def fits(inputs):
    bench = Scenario(initial_range=2, speed=0, splitting_ratio=0.1)
    keys, pumps = ["pump_efficiency", "optics_loss"], np.linspace(80, 200, inputs.sized(12, 1000))
    noise = np.random.default_rng(inputs.generator.getrandbits(32)).normal(0, 0.05, len(pumps))
    path = inputs.table("measured", "Pump (W),Output (W)", pumps, inputs.near(0.21) * (pumps - 42) + noise)
    yield Job(
        "fit",
        Document(bench),
        f"fit {path.name} --set initial_range=2 --set speed=0 --set splitting_ratio=0.1 --fit "
        + " --fit ".join(keys),
        lambda monitor: engine.fit_model(path, keys, bench, monitor=monitor),
        lambda window: clicks.fit(window, path, keys),
    )


def files(inputs):
    document = Document(inputs.line(10, 0.2))
    yield Job(
        "frames as CSV",
        document,
        "run {} --csv frames.csv",
        lambda monitor: engine.run(document.scenario, monitor=monitor).columns(),
        clicks.export("export_frames", inputs.folder / "frames.csv"),
    )
    yield Job("plots as PNG", document, "run {} --png plots.png")
    yield Job("report", document, window=clicks.export("export_report", inputs.folder / "report.pdf"))
    yield Job("export all", document, "export {} all", window=clicks.export("export_all", inputs.folder))
    if inputs.large:
        yield Job("the paper's panels", Document(), "figures panels")
