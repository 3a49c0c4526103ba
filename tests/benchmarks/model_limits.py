"""Links, studies and fits at each stated limit, and just past it.

Run: python -m tests.benchmarks.model_limits [NAME]...
It takes some minutes. Times are the processor's.
"""

import numpy as np

import engine
from engine import Document, Scenario, Search, Sweep, Tolerance, Track
from engine.files.presets import preset_path
from engine.files.tables.writing import write_csv
from engine.studies.kinds.table import study_charts, study_tables
from engine.symbols.settings import SymbolSettings
from engine.symbols.simulation import simulate_symbols
from tests.benchmarks.within_limits import main, measure

SHORT = Scenario(speed=2000)
NEAR = {"initial_range": 3, "speed": 0.01}
BENCH = Scenario(initial_range=2, speed=0, splitting_ratio=0.1)
TEN_KEYS = ["pump_efficiency", "optics_loss", "saturation_intensity", "gain_area", "splitting_ratio"]
TEN_KEYS += ["attenuation", "rain_rate", "receiver_area", "diffraction_angle", "wavelength"]
SIX_RANGES = ["pump_power=33:400", "splitting_ratio=1e-4:0.5", "initial_range=600:2500"]
SIX_RANGES += ["linewidth=4e10:3e11", "gain_area=4e-6:4e-5", "optics_loss=0:3"]


def preset(name):
    return engine.load_document(preset_path(name)).scenario


def link(method="exact", schedule=None, every_frame=False, **values):
    options = {"schedule": schedule, "every_frame": every_frame}
    return lambda _, it: engine.run(Scenario(**values), method, monitor=it, **options).summary()


def study(make, scenario=lambda: SHORT):
    """With its charts and its table, saved and opened."""

    def work(path, monitor):
        result = engine.run_study(make(), scenario(), workers=1, monitor=monitor)
        assert result.status == "complete" and not result.data.failed.any() and study_charts(result)
        points = study_tables(result)["points"]
        write_csv(path.with_suffix(".csv"), points.header, points.rows, monitor=monitor)
        engine.save_document(
            path, Document(result.scenario, (result.study,), study_results=(result,)), monitor
        )
        assert engine.load_document(path, monitor=monitor).study_results

    return work


def coverage(across):
    vary = f"position.x=-2:2:{across}", "position.y=-2:2:250"
    return study(lambda: Sweep(vary=vary, result="steady_rate_bps", plot="map"), lambda: preset("room"))


def tolerances(samples):
    return study(lambda: Tolerance(spread=["pump_power=5%", "speed=10%", "linewidth=5%"], samples=samples))


def loss_table(rows):
    def work(path, monitor):
        ranges = np.geomspace(1, 12, rows)
        table = np.column_stack([ranges, 0.1 * ranges * (1 + 0.1 * np.sin(30 * ranges))])
        np.savetxt(path, table, delimiter=",", header="range_m,loss_db", comments="")
        scenario = preset("room").with_values({"loss_model": "table", "loss_table": str(path)})
        engine.run(scenario, monitor=monitor).summary()

    return work


def fit(rows, width, keys=2):
    def work(path, monitor):
        pumps, noise = np.linspace(80, 200, rows), np.random.default_rng(0).normal(0, 0.05, (rows, width))
        table = np.column_stack([pumps, 0.21 * (pumps - 42) + noise[:, 0], noise[:, 2:]])
        np.savetxt(
            path, table, "%.6f", ",", header="Pump (W),Output (W)" + ",spare" * (width - 2), comments=""
        )
        assert engine.fit_model(path, TEN_KEYS[:keys], BENCH, monitor=monitor).status != "failed"

    return work


def smoothed(samples, noise, distance=1000):
    def work(_, monitor):
        times = np.arange(samples) / 100
        places = np.column_stack([distance + np.sin(times), 5 * np.cos(times / 2), 0 * times])
        track = Track(times, places + np.random.default_rng(0).normal(0, noise, places.shape))
        engine.compute_link(Scenario(track=track, track_smoothing=noise), monitor)

    return work


def symbols(slots):
    """Of the paper's link, which has 16,150 frames."""
    return lambda _, it: simulate_symbols(engine.run(Scenario()), SymbolSettings(slots=slots), it)


def ripples(_, monitor):
    flat = {"magnification": 2, "transmitter_defocus": -1e-4, "receiver_defocus": 0, "pump_power": 2000}
    moving = {"initial_range": 0.1, "speed": 0.5, "compensation_trigger": 1e9, "max_duration": 30}
    engine.compute_link(preset("bench").with_values(flat | moving), monitor)


CASES = {
    "a coverage map of 100,000 points": coverage(400),
    "a map of 100,000 points": study(
        lambda: Sweep(vary=["pump_power=40:300:400", "speed=2000:9000:250"], plot="map")
    ),
    "tolerances of 100,000 points": tolerances(19_998),
    "a search of 6 keys and 100 requirements": study(
        lambda: Search(vary=SIX_RANGES, require=[f"frames>={n + 1}" for n in range(100)])
    ),
    "a loss table of 10,000 rows": loss_table(10_000),
    "a fit of 10,000 rows, 200 columns and 20 MB": fit(10_000, 200),
    "a fit of 10,000 rows and 10 keys": fit(10_000, 2, 10),
    "2 million samples, smoothed": smoothed(2_000_000, 1e-3),
    "4 million smoothed segments": smoothed(2_000_000, 1e-6, 1.3),
    "a billion symbols": symbols(61_900),
    "a path of 2 million segments": link("none", path="3 + sin(t), cos(t), 0", max_duration=14_500),
    "5 million compensations": link(**NEAR, compensation_trigger=1e6, max_duration=5.1),
    "200,000 bursts": link("none", **NEAR, restart_delay=1e-9, linewidth=1e4, max_duration=20.5),
    "20 trillion frames": link(initial_range=3, speed=0, max_duration=4e5),
    "a billion frames, each run": link("none", every_frame=True, initial_range=3, speed=0, max_duration=19.9),
    "30 million frames, played": link(schedule="amplitude = 2", initial_range=3, speed=0, max_duration=0.6),
    "past the points of a map": coverage(401),
    "past the points of tolerances": tolerances(19_999),
    "past the rows of a loss table": loss_table(10_001),
    "past the rows of a fit": fit(10_001, 2),
    "past the columns of a fit": fit(9_000, 201),
    "past the segments of a path": link("none", path="3 + sin(t), cos(t), 0", max_duration=16_000),
    "past the segments, at one moment": link("none", path="3 + sin(1/(t - 0.3)), 0, 0", max_duration=1),
    "past the smoothed segments": smoothed(2_000_000, 1e-6, 0.4),
    "past the symbols": symbols(62_000),
    "past the ripples": ripples,
    "past the frames": link(initial_range=3, speed=0, max_duration=4.1e5),
    "past the frames to play": link(schedule="amplitude = 2", initial_range=3, speed=0, max_duration=0.61),
}


def step(name, path):
    engine.run(SHORT).summary()  # loads the usual kernels
    measure(name, lambda monitor: CASES[name](path, monitor))


if __name__ == "__main__":
    main(__spec__.name, CASES, lambda *_: None, step)
