from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import InputError, LimitError, Scenario, compute_link
from engine.base.fields import allowed
from engine.document import Document, Pin, StoredRun
from engine.figures.figure import Figure, Run
from engine.figures.labels import LABELLED_PARTS, TypedLabel
from engine.figures.panel import AxisStyle, CurveStyle, Panel
from engine.figures.sections import SECTIONS, ReportChoices
from engine.files.documents.disk import load_document, save_document
from engine.files.documents.format import document_pieces, parse_document
from engine.laser.settings import LaserSettings
from engine.optimise.schedule import Schedule
from engine.scenario import PARAMETERS
from engine.studies.runner import run_study
from engine.studies.study_kinds import Seek, Sweep
from engine.symbols.settings import SymbolSettings
from engine.tracks.track import Track, trim
from tests.support import ROOT

CLEAN = """\
# Vitesse d'essai
speed = "18.9 km/h"
gain_area = "12.5 mm²"
wavelength = "1.064 µm"
direction_angle = "30°"
noise_density = "-170 dBm/Hz"
centre_frequency = "282 THz"
"""
MEANT = Scenario(
    speed=5.25, gain_area=12.5e-6, direction_angle=30, noise_density="-170 dBm/Hz", centre_frequency=282e12
)


def load(tmp_path, content):
    path = tmp_path / "link.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_document(path, lambda note: None)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_ending(tmp_path, encoding, newline):
    assert load(tmp_path, CLEAN.replace("\n", newline).encode(encoding)).scenario == MEANT


@pytest.mark.parametrize(
    ("clean", "written"),
    [
        ("speed", "SPEED"),
        ("centre_frequency", "Center Frequency"),
        ("18.9", "18,9"),
        ("-170", "−170"),
        ('"18.9 km/h"', "18,9 km/h  # no quotes"),
        ('"18.9 km/h"', "5,25"),
        ('"18.9 km/h"', "“18.9 km/h”"),
        ("speed = ", "speed\u00a0=\u00a0"),
        ("speed", "[Scenario]\nspeed"),
    ],
)
def test_files_as_people_write_them(tmp_path, clean, written):
    assert load(tmp_path, CLEAN.replace(clean, written)).scenario == MEANT


def test_chinese_notes_in_a_legacy_code_page(tmp_path):
    notes = "这是一个移动共振光束通信链路的测试，接收机以每秒五米的速度远离发射机。"
    assert load(tmp_path, f'notes = "{notes}"'.encode("gbk")).notes == notes


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("initial_range = 1,000", "ambiguous"),
        ("pump_powr = 3", "Did you mean pump_power"),
        ("speed = 3\nspeed = 4", "Line 2.*twice"),
        ("speed = 3\n[scenario]\nSpeed = 4", "twice"),
        ("speed = nan", "speed.*not finite"),
        ("speed: 3", "Line 1"),
        ('speed = "3', "Line 1"),
        ("format_version = 5\nnew_thing = 1", "format_version = 5.*newer RBCom"),
        ('format_version = "soon"', "no version"),
        ("notes = 3", "notes must be text"),
        ("pins = [3]", "pins must be a list of tables"),
        ('[[pins]]\nscenario = {speed = "5 W"}', "Pin 1: speed"),
        ("[tracks.a]\nname = 'a'\ngeodetic = false\ndata = ['AAAA']", "damaged"),
        ("a = " + "[" * 5000, "nested"),
        ("", "no keys"),
        (b"PK\x03\x04\x00\x00\x08 and more of an archive", "not text"),
        (b"\x89PNG\r\n\x1a\nxx", "damaged"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_bad_files_are_refused_by_name(tmp_path, content, words):
    with pytest.raises(InputError, match=f"link.toml: .*{words}"):
        load(tmp_path, content)


@pytest.mark.parametrize("start", ["", "[tracks.a]\n"])
@pytest.mark.parametrize("lines", [150_000, 1_000_000])
def test_an_oversized_file_is_refused(tmp_path, start, lines):
    with pytest.raises(LimitError, match="1 MB"):
        load(tmp_path, start + "# filler\n" * lines)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_the_samples_of_a_track_do_not_count_towards_the_limit(tmp_path, newline):
    track = Track(np.arange(60_000.0), 1000 + np.random.default_rng(0).random((60_000, 3)))
    text = "".join(document_pieces(Document(Scenario(track=track))))
    assert len(text) > 1_000_000
    assert load(tmp_path, text.replace("\n", newline).encode()).scenario.track == track
    with pytest.raises(LimitError, match="1 MB"):
        load(tmp_path, (text + "# filler\n" * 150_000).replace("\n", newline).encode())


def test_a_document_that_could_not_be_opened_is_not_saved(tmp_path):
    with pytest.raises(LimitError):
        save_document(tmp_path / "link.toml", Document(notes="x" * 1_000_000))
    assert not list(tmp_path.iterdir())


NUMBERS = {key: st.floats(it.minimum, it.maximum) | st.just(it.default) for key, it in PARAMETERS.items()}
VECTORS = st.tuples(*[st.floats(-1e9, 1e9)] * 3)


@st.composite
def scenarios(draw):
    values = {key: draw(numbers) for key, numbers in NUMBERS.items()}
    values["min_range"] = min(values["min_range"], values["initial_range"])
    if draw(st.booleans()):
        generator = np.random.default_rng(draw(st.integers(0, 3)))
        times, positions = generator.random(5).cumsum(), generator.normal(size=(5, 3))
        turns = generator.normal(size=(5, 4))
        attitudes = turns / np.linalg.norm(turns, axis=1)[:, None] if draw(st.booleans()) else None
        name, geodetic = draw(st.text(max_size=8)), draw(st.booleans())
        values["track"] = Track(times, positions, name, geodetic, attitudes=attitudes, read_as=name)
    values["transmitter_axis"] = draw(st.none() | VECTORS.filter(any))
    return Scenario(**values, transmitter=draw(VECTORS))


names = st.text(min_size=1, max_size=20).filter(str.strip)
studies = st.builds(
    Sweep,
    name=names,
    vary=st.floats(1, 99).map(lambda start: [f"speed={start!r}:100:7", "pump_power=50,0.1 kW"]),
    fixed=st.fixed_dictionaries({}, optional={"initial_range": st.floats(1, 1e4)}),
    refine=st.booleans(),
) | st.builds(
    Seek, name=names, key=st.just("pump_power"), low=st.floats(0, 9), high=st.just(10), target=st.just(1)
)
texts = st.text(max_size=12) | st.text(alphabet="\"'\\\n\r[=]#$", max_size=6)
axes = st.builds(
    AxisStyle, label=st.none() | texts, low=st.none() | st.floats(-1e9, 0), high=st.none() | st.floats(1, 1e9)
)
panels = st.builds(
    Panel,
    title=texts,
    study=texts,
    x=axes,
    y=axes,
    curves=st.lists(
        st.builds(CurveStyle, curve=texts, name=st.none() | texts, visible=st.booleans()), max_size=2
    ).map(tuple),
)
figures = st.builds(
    Figure,
    name=names,
    caption=texts,
    width_mm=st.floats(40, 600),
    font=st.sampled_from(list(allowed(Figure, "font").options)),
    tex=st.booleans(),
    runs=st.builds(Run, name=texts, pin=texts, changes=st.sampled_from(["", "speed=3 m/s"])).map(
        lambda run: (run,)
    ),
    panels=st.lists(panels, min_size=1, max_size=3).map(tuple),
)
labels = st.builds(TypedLabel, plot=texts, part=st.sampled_from(LABELLED_PARTS), original=texts, text=texts)
reports = st.builds(
    ReportChoices,
    leave_out=st.lists(st.sampled_from(list(SECTIONS)), max_size=2).map(tuple),
    compute=st.booleans(),
)
documents = st.builds(
    Document,
    scenarios(),
    st.lists(studies, max_size=2).map(tuple),
    st.lists(st.builds(Pin, st.text(), scenarios(), st.booleans()), max_size=2).map(tuple),
    st.text() | st.text(alphabet="\"'\\\n\r\t [=]#\x00\x1a\x85"),
    st.lists(figures, max_size=2).map(tuple),
    st.lists(labels, max_size=2).map(tuple),
    reports,
    laser=st.builds(
        LaserSettings, st.sampled_from(["stable", "dark"]), st.booleans(), st.none() | st.floats(1e-6, 1)
    ),
    symbols=st.builds(SymbolSettings, st.sampled_from([2, 4]), extra_noise=st.floats(0, 90)),
    symbols_method=st.sampled_from(["exact", "spca"]),
)


@settings(max_examples=80)
@given(documents)
def test_any_valid_document_round_trips(document):
    text = "".join(document_pieces(document))
    reloaded = parse_document(text, ROOT)
    assert reloaded == document
    assert "".join(document_pieces(reloaded)) == text


@st.composite
def stored_runs(draw):
    generator, frames = (
        np.random.default_rng(draw(st.integers(0, 9))),
        draw(st.sampled_from([0, 3, 4096, 9000])),
    )
    schedule = Schedule(
        draw(st.sampled_from(["spca", "spca-printed"])),
        *generator.random((2, frames)),
        draw(st.floats(0, 1e30)),
        draw(st.sampled_from(["converged", "stopped"])),
        draw(texts),
        tuple(generator.random(3).tolist()),
        draw(st.floats(0, 9)),
        seconds=draw(st.floats(0, 1e5)),
    )
    return StoredRun(draw(scenarios()), schedule)


def facts_of(run):
    each = run.schedule
    numbers = [list(array) for array in each.stretch(0, each.frames)], each.throughput, each.history
    return run.scenario, each.method, each.status, each.message, each.gain_overdraw, each.seconds, numbers


@pytest.fixture(scope="module")
def results():
    """With points that have no beam, that never end, and that were refused."""
    sweep = Sweep(
        name="Map", vary=["speed=0,200,400", "pump_power=1,200"], plot="map", result="throughput_bits"
    )
    seek = Seek(key="pump_power", low=30, high=2000, target=0.004)
    refused = Sweep(vary="initial_range=0.01,1000")
    return [run_study(study, Scenario(speed=200), workers=1) for study in (sweep, seek, refused)]


@settings(max_examples=25)
@given(data=st.data())
def test_stored_results_round_trip_with_what_they_were_computed_from(results, data):
    chosen = data.draw(st.lists(st.sampled_from(results), unique_by=id))
    kept = tuple(replace(result, scenario=data.draw(scenarios())) for result in chosen)
    edited = tuple(replace(result.study, fixed={"optics_loss": 1}) for result in kept)  # since they ran
    runs = tuple(data.draw(st.lists(stored_runs(), max_size=2)))
    text = "".join(document_pieces(Document(studies=edited, study_results=kept, spca=runs)))
    reloaded = parse_document(text, ROOT)
    assert (reloaded.studies, reloaded.study_results) == (edited, kept)
    assert [each.table() for each in reloaded.study_results] == [each.table() for each in kept]
    assert list(map(facts_of, reloaded.spca)) == list(map(facts_of, runs))
    assert "".join(document_pieces(reloaded)) == text


@pytest.mark.parametrize(
    ("whole", "damaged", "lost"),
    [
        ("points = 6", "points = 7", "study result 1"),
        ("[study_results.scenario]", "[study_results.other]", "study result 1"),
        ("frames = 70000", "frames = 80000", "SPCA run 1"),
        ("frames = 70000", "frames = 'many'", "SPCA run 1"),
        ('method = "spca"', 'method = "magic"', "SPCA run 1"),
    ],
)
def test_a_damaged_result_is_left_out_and_named(tmp_path, results, whole, damaged, lost):
    arrays = np.random.default_rng(0).random((2, 70_000))  # more than the limit for other text
    run = StoredRun(Scenario(), Schedule("spca", *arrays, 1.0, "converged", "", (1.0,), 0.0))
    document = Document(studies=(results[0].study,), notes="kept", study_results=(results[0],), spca=(run,))
    (path := tmp_path / "link.toml").write_text(
        "".join(document_pieces(document)).replace(whole, damaged), "utf-8"
    )
    heard = []
    reloaded = load_document(path, heard.append)
    assert reloaded == document and len(reloaded.study_results) + len(reloaded.spca) == 1
    assert len(heard) == 1 and lost in heard[0]


def test_the_version_1_fixture_opens_whole():
    document = load_document(ROOT / "tests" / "fixtures" / "version-1.toml")
    assert document.scenario == Scenario(speed=20, pump_power=123.456789012345, compensation_trigger=5e10)
    assert document.notes == "=first line, with $5 and <b>\n第二行"
    assert document.studies == (
        Sweep(name="Angles", vary=["direction_angle=0:180:19", "speed=5,20"], fixed={"pump_power": 100}),
        Seek(name="Enough pump", key="pump_power", low=30, high=2000, target=0.2),
    )
    paper, flight = document.pins
    assert paper == Pin("The paper's", Scenario(), False)
    assert (flight.scenario.track.name, flight.scenario.transmitter) == ("line.csv", (-1000, 0, 0))
    assert compute_link(flight.scenario).frames == 16_150


def test_a_track_is_found_beside_the_document_and_then_travels_inside_it(tmp_path):
    rows = "".join(f"{i / 1000},{1000 + i / 200},{np.sin(i)},0\n" for i in range(60_000))
    (tmp_path / "flight.csv").write_text(f"time (s),x,y,z\n{rows}")
    document = load(tmp_path, 'track = "flight.csv"')
    pinned = Document(document.scenario, pins=(Pin("same track", document.scenario),))
    save_document(tmp_path / "saved.toml", pinned)
    (tmp_path / "flight.csv").unlink()
    assert load_document(tmp_path / "saved.toml") == pinned
    assert (tmp_path / "saved.toml").read_text("utf-8").count("[tracks.") == 1


def test_a_trim_can_be_widened_after_reopening(tmp_path):
    whole = Track(np.arange(10.0), np.arange(30.0).reshape(10, 3) + 9, read_as="in metres")
    save_document(tmp_path / "a.toml", document := Document(Scenario(track=trim(whole, 2, 6))))
    reopened = load_document(tmp_path / "a.toml")
    assert reopened == document and reopened.scenario.track.read_as == "in metres"
    assert reopened.scenario.track.whole == whole


@pytest.mark.parametrize(
    ("encoding", "notes"),
    [
        ("cp1251", "Линия между крышами, проверка зимой"),
        ("cp1251", "Проверка"),
        ("cp1253", "Δοκιμή"),
        ("cp1254", "Işık ölçümü"),
        ("cp1254", "Çalışma"),
        ("cp1250", "Łącze między dachami, próba zimą"),
        ("cp1252", "São João, œuvre à côté"),
        ("cp1255", "קישור בין גגות"),
        ("cp932", "屋上間のリンク、冬の試験"),
        ("cp949", "옥상 사이의 링크, 겨울 시험"),
    ],
)
def test_a_code_page_is_found_from_the_text_alone_and_named(tmp_path, encoding, notes):
    (path := tmp_path / "a.toml").write_bytes(
        f'notes = "{notes}"\nspeed = 200\npump_power = 150'.encode(encoding)
    )
    said = []
    save_document(path, load_document(path, said.append))
    assert load_document(path, pytest.fail).notes == notes
    assert len(said) == 1 and f"code page {encoding} was assumed" in said[0]


def test_a_code_page_that_cannot_be_told_is_named_as_the_cause(tmp_path):
    with pytest.raises(InputError, match=r"not UTF-8.*too little text.*Çatıda.*Save it as UTF-8"):
        load(tmp_path, 'notes = "Çatıda ölçüm, yağmurlu"'.encode("cp1254"))
    (path := tmp_path / "dos.toml").write_bytes(CLEAN.encode("cp850"))
    said = []
    with pytest.raises(InputError, match="gain_area"):
        load_document(path, said.append)
    assert "not UTF-8" in said[0]


@pytest.mark.parametrize(
    "label", [r"Delay $\tau$", r"$\nu$ and $\beta_1$", r"$\frac{\rho}{2}$", r"$\alpha \times \Delta f$"]
)
def test_a_formula_in_double_quotes_keeps_its_backslashes(tmp_path, label):
    document = load(tmp_path, f'[[figures]]\nname = "f"\npanels = [{{ x = {{ label = "{label}" }} }}]')
    assert document.figures[0].panels[0].x.label == label


def test_a_line_break_between_prices_is_no_formula(tmp_path):
    document = load(tmp_path, '[[pins]]\nname = "$5\\nor $6"\n[pins.scenario]\nspeed = 1')
    assert document.pins[0].name == "$5\nor $6"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[laser]\nstart = "warm"', "laser: start"),
        ("[symbols]\norder = 3", "symbols: order"),
        ('symbols_method = "x"', "symbols_method"),
    ],
)
def test_bad_settings_are_named(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, text)


def test_notes_that_look_like_data_stay_as_they_are_in_a_long_document(tmp_path):
    track = Track(np.arange(50_000), np.random.default_rng(0).random((50_000, 3)) + 9)
    document = Document(Scenario(track=track), notes="A list:\n'abcdefgh',\n'ABCD',\nend")
    save_document(path := tmp_path / "a.toml", document)
    assert path.stat().st_size > 1_000_000 and load_document(path) == document
