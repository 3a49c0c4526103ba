"""A file of each format. `version-N-results.json` holds what the release that saved it computed."""

import json
import struct
import zlib
from dataclasses import replace

import pytest
from PIL import Image

from engine import InputError, OwnSchedule, Scenario, compute_link, run
from engine.figures.figure import Figure, Run
from engine.figures.labels import TypedLabel
from engine.figures.panel import AxisStyle, CurveStyle, Mark, Panel
from engine.figures.sections import ReportChoices
from engine.files.documents.disk import load_document, save_document
from engine.files.documents.png import chunks_carrying
from engine.laser.settings import LaserSettings
from engine.optimise.comparison import check_stored, compare
from engine.optimise.problem import problems_of
from engine.studies.study_kinds import Search, Seek, Sweep, Tolerance
from engine.symbols.settings import SymbolSettings
from tests.support import ROOT

FIXTURES = ROOT / "tests" / "fixtures"
RELEASED = {
    (version, name): results
    for version in (1, 2, 3, 4)
    for name, results in json.loads((FIXTURES / f"version-{version}-results.json").read_text("utf-8")).items()
}
IMAGE = (FIXTURES / "version-1.png").read_bytes()


@pytest.mark.parametrize(("version", "name"), RELEASED)
def test_each_format_gives_the_results_that_it_gave(version, name):
    document = load_document(FIXTURES / f"version-{version}.{'png' if name == 'image' else 'toml'}")
    scenario = {pin.name: pin.scenario for pin in document.pins}.get(name, document.scenario)
    summary = run(scenario).summary()
    released = {key: value for key, value in RELEASED[version, name].items() if value is not None}
    assert summary["end_reason"] == released.pop("end_reason")
    bits = released.pop("throughput_bits")
    if summary["bursts"] > 1:  # each now starts at the bandwidth, which had fallen by 0.5% along this flight
        assert 1.001 < summary["throughput_bits"] / bits < 1.005
    else:
        assert summary["throughput_bits"] == pytest.approx(bits, rel=1e-5)
    assert {key: summary[key] for key in released} == pytest.approx(released, rel=1e-6)


@pytest.mark.parametrize("name", [f"version-{n}.{kind}" for n in (1, 2, 3, 4) for kind in ("toml", "png")])
def test_each_format_is_saved_as_the_latest_with_nothing_lost(tmp_path, name):
    document = load_document(FIXTURES / name, pytest.fail)
    save_document(path := tmp_path / "new.toml", document)
    assert "format_version = 4" in path.read_text("utf-8") and load_document(path) == document
    for results in ("study_results", "spca"):
        assert len(getattr(load_document(path), results)) == len(getattr(document, results))


def test_a_document_too_long_for_a_text_chunk_opens(tmp_path, monkeypatch):
    monkeypatch.setattr("engine.files.documents.png._MOST_AS_TEXT", 0)
    Image.new("L", (1, 1)).save(tmp_path / "a.png", pnginfo=chunks_carrying(b"speed = 7"))
    assert load_document(tmp_path / "a.png").scenario == Scenario(speed=7)


def test_format_2_opens_whole():
    document = load_document(FIXTURES / "version-2.toml", pytest.fail)
    air = {"attenuation": 0.25, "visibility": 30e3, "rain_rate": 0.1}
    assert document.scenario == Scenario(speed=500, optics_loss=0.125, detector_efficiency=0.8, **air)
    assert document.notes == "=first line\n第二行"
    lasting, spread = "duration_s>=0.001", ["pump_power=10%", "saturation_intensity=1.2e7:2.9e7"]
    assert document.studies == (
        Sweep(name="Map", vary=["speed=200,400", "pump_power=10,100,200"], plot="map"),
        Seek(name="Enough pump", key="pump_power", low=30, high=2000, target=0.002),
        Tolerance(name="Spread", spread=spread, samples=16, require=lasting, seed=3),
        Search(
            name="Design",
            vary=["pump_power=33:400", "splitting_ratio=0.0001:0.5"],
            result="frames",
            require=lasting,
        ),
    )
    (flight,) = document.pins
    assert (flight.scenario.track_smoothing, compute_link(flight.scenario).bursts) == (0.001, 7)
    rate = Panel(
        against="range_m",
        y=AxisStyle(label="$R_k$", low=0.0),
        curves=(CurveStyle(curve="Flight", colour="green"),),
    )
    runs, panels = (Run(name="Fast"), Run(pin="Flight"), Run(changes="speed=250")), (rate, Panel(study="Map"))
    assert document.figures == (
        Figure(name="Rate", caption="Two panels.", tex=True, font="serif", runs=runs, panels=panels),
    )
    assert document.labels == (TypedLabel(plot="rate", part="x", original="Frame k", text="k"),)
    assert document.report == ReportChoices(leave_out=("symbols",), compute=False)


def test_a_figure_of_format_2_restores_itself_with_its_pin_and_study():
    image, whole = (load_document(FIXTURES / f"version-2.{kind}", pytest.fail) for kind in ("png", "toml"))
    assert (image.scenario, image.figures, image.pins) == (whole.scenario, whole.figures, whole.pins)
    assert image.studies == whole.studies[:1]


def test_format_3_opens_whole():
    document, image = (load_document(FIXTURES / f"version-3.{kind}", pytest.fail) for kind in ("toml", "png"))
    scenario, track = document.scenario, document.scenario.track
    views = {"receiver_view": 20, "transmitter_view": 10, "transmitter_axis": (1, 0.1, 0)}
    assert scenario == image.scenario == Scenario(track=track, gain_lifetime=9e-5, **views)
    assert (track.attitudes.shape, track.whole.attitudes.shape) == ((9, 4), (11, 4)) and "qw" in track.read_as
    assert (document.laser, document.report.laser) == (LaserSettings("dark", True, 0.002), True)
    assert (document.symbols, document.symbols_method) == (SymbolSettings(8, extra_noise=30), "spca")
    for figure in (*document.figures, *image.figures):
        assert (figure.legend, figure.panels[0].marks) == ("above", (Mark(text="1 W", y=1.0),))
    sweep, tolerance = document.study_results
    assert [point.summary["duration_s"] for point in sweep.points] == pytest.approx([0.025, 0.05], rel=0.01)
    assert tolerance.applies_to(scenario) and "total_low" in tolerance.findings["sensitivity"]["optics_loss"]


def test_format_4_opens_whole():
    document, image = (load_document(FIXTURES / f"version-4.{kind}", pytest.fail) for kind in ("toml", "png"))
    scenario, (path, table) = document.scenario, document.pins
    assert (scenario.loss_model, scenario.receiver_defocus, scenario.thermal_lens) == ("resonator", 2e-4, 0.1)
    assert (scenario.position, scenario.velocity, scenario.receiver_axis) == (
        (1, 0, 1),
        (50, 0, 0),
        (0, 0, 1),
    )
    assert (scenario.charging_share, scenario.charging_efficiency) == (0.1, 0.3)
    assert path.scenario == Scenario(path="1000 + speed*t, sin(t), 0", speed=200, max_duration=0.01)
    assert table.scenario == Scenario(loss_model="table", loss_table=[[900, 1], [1100, 2]], speed=200)
    assert document.schedule == OwnSchedule(mu="0.8") and len(document.study_results[0].points) == 6
    assert document.fit.keys == ("pump_efficiency", "optics_loss")
    assert document.fit_result.values == pytest.approx({"pump_efficiency": 0.386309, "optics_loss": 0})
    assert (image.scenario, image.pins, image.figures) == (scenario, (table,), document.figures)


def test_the_results_of_an_earlier_release_are_stale():
    document = load_document(FIXTURES / "version-3.toml")
    assert [each.is_current for each in document.study_results] == [False, False]


def test_a_stored_fit_outlives_its_release_and_is_then_stale(tmp_path, monkeypatch):
    for module in ("engine", "engine.files.documents.fits"):
        monkeypatch.setattr(f"{module}.__version__", "9.0.0")
    save_document(tmp_path / "again.toml", load_document(FIXTURES / "version-4.toml"))
    document = load_document(tmp_path / "again.toml")
    assert document.fit_result.version == "1.3.0"
    assert not document.fit_result.is_for(document.fit, document.scenario)


def test_a_stored_schedule_whose_bursts_shared_one_bandwidth_is_refused():
    result = run(Scenario(speed=300, initial_range=300, restart_delay=0.5, max_duration=1))
    check_stored(result.link, result.schedule)
    problems, amplitude, mu = list(problems_of(result.link)), result.schedule.amplitude, result.schedule.mu
    first, second = problems[0], problems[1]._replace(symbols_per_frame=problems[0].symbols_per_frame)
    k = first.frames
    as_released = first.throughput(amplitude[:k], mu[:k]) + second.throughput(amplitude[k:], mu[k:])
    with pytest.raises(InputError, match="Run it again"):
        check_stored(result.link, replace(result.schedule, throughput=as_released))


def test_the_results_stored_in_format_2_are_those_of_their_scenarios():
    document = load_document(FIXTURES / "version-2.toml", pytest.fail)
    results = document.study_results
    assert tuple(each.study for each in results) == document.studies
    assert [each.applies_to(document.scenario) for each in results] == [False, True, True, True]
    assert [point.summary["frames"] for point in results[0].points] == [0, 338, 470, 0, 224, 295]
    assert results[1].answer.values == (493.4227,)
    for result in results:
        for point in result.points[::10]:
            assert point.summary["frames"] == compute_link(result.scenario_of(point)).frames
    (stored,) = document.spca
    check_stored(compute_link(stored.scenario), stored.schedule)
    row = compare(compute_link(stored.scenario), [stored.schedule])[0]
    assert (stored.scenario, row.status) == (document.scenario, "converged")
    assert row.claimed == pytest.approx(6114882.687) and 0.9 < row.replayed / row.claimed < 1


def chunk(kind, body):
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def with_late_text(kind, prefix, encode=bytes, keyword=b"RBCom document"):
    """The image, with its document moved behind the pixels, as image editors leave it."""
    start = IMAGE.index(b"iTXtRBCom document") - 4
    end = start + 12 + struct.unpack_from(">I", IMAGE, start)[0]
    text = IMAGE[start + 8 : end - 4].removeprefix(b"RBCom document\0\0\0\0\0")
    return IMAGE[:start] + IMAGE[end:-12] + chunk(kind, keyword + b"\0" + prefix + encode(text)) + IMAGE[-12:]


@pytest.mark.parametrize(
    "how",
    [
        (b"iTXt", b"\0\0\0\0"),
        (b"iTXt", b"\1\0en\0\0", zlib.compress),
        (b"tEXt", b""),
        (b"zTXt", b"\0", zlib.compress),
    ],
)
def test_a_png_whose_text_follows_the_pixels_opens(tmp_path, how):
    (path := tmp_path / "late.png").write_bytes(with_late_text(*how))
    assert load_document(path) == load_document(FIXTURES / "version-1.png")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (IMAGE.replace(b"150 W", b"950 W"), "damaged"),
        (IMAGE[:300], "damaged"),
        (with_late_text(b"tEXt", b"", keyword=b"Comment"), "carries no scenario"),
    ],
    ids=["altered", "cut", "foreign"],
)
def test_a_bad_png_is_refused(tmp_path, content, words):
    (path := tmp_path / "bad.png").write_bytes(content)
    with pytest.raises(InputError, match=words):
        load_document(path)
