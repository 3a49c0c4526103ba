"""The bytes of each kind of export, with all that is compressed in them unpacked."""

import base64
import re
import struct
import sys
import zlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

from engine import Document, Pin, Scenario, Sweep, Track, load_document, run, run_study, save_document
from engine.cli.main import main
from engine.figures.figure import Figure, Run
from engine.figures.sections import SECTIONS, ReportChoices
from engine.files.documents.sharing import for_export, withheld_notes, without_positions
from engine.files.report.contents import figure_document
from engine.tracks.track import trim
from tests.support import ROOT

HOME, FIELD, MAST = 48.1234567, 48.2765432, 48.2712345  # latitudes
WHOLE = Track(
    [0, 900, 900.002, 900.004], [[HOME, 11, 9], *([FIELD + n * 1e-5, 11, 9] for n in range(3))], "a.gpx", True
)
LINK = Scenario(track=trim(WHOLE, 900, None), transmitter=(MAST, 11, 9))
SWEEP = Sweep(name="Pump", vary="pump_power=150,200", method="none")
NOTE = "Confidential"


def unpacked(path):
    parts = [data := path.read_bytes()]
    if path.suffix == ".pdf":
        parts += [page.extract_text().encode() for page in PdfReader(path).pages]
    parts += [base64.b64decode(line) for line in re.findall(rb"'([A-Za-z0-9+/=]{8,})',", data)]
    for part in list(parts):
        for start in re.finditer(rb"x[\x01\x5e\x9c\xda]", part):
            with suppress(zlib.error):
                parts.append(zlib.decompressobj().decompress(memoryview(part)[start.start() :]))
    return b"".join(parts)


def holds(data, latitude):
    return struct.pack("<d", latitude) in data or str(latitude)[:8].encode() in data


@pytest.fixture
def source(tmp_path):
    """With a pin and a stored result from before the trim."""
    untrimmed = replace(LINK, track=WHOLE, max_duration=1e-3)
    document = Document(
        LINK,
        (SWEEP,),
        (Pin("Weak", replace(LINK, pump_power=150)), Pin("Untrimmed", untrimmed)),
        NOTE,
        (Figure(name="Rate", dpi=50, runs=(Run(), Run(pin="Weak"))),),
        report=ReportChoices(leave_out=tuple(SECTIONS.keys() - {"parameters"})),
        study_results=(run_study(replace(SWEEP, name="Gone", vary="pump_power=90"), untrimmed),),
    )
    (folder := tmp_path / "alice").mkdir()
    save_document(folder / "link.toml", document)
    assert holds(unpacked(folder / "link.toml"), HOME) and NOTE.encode() in unpacked(folder / "link.toml")
    return folder / "link.toml"


def export_each_kind(source, monkeypatch, commands, *flags):
    monkeypatch.setattr("engine.files.report.contents.frame_charts", lambda *_, **__: [])  # for speed
    out = source.parent / "out"
    assert main(["export", str(source), str(out), *flags]) == 0
    for name, *more in map(str.split, commands):
        files = ["--csv", str(out / f"by_{name}.csv"), "--png", str(out / f"by_{name}.png")]
        assert main([name, str(source), *more, *files, *flags]) == 0
    found = {path.name: unpacked(path) for path in out.iterdir()}
    assert {Path(name).suffix for name in found} == {".png", ".svg", ".pdf", ".csv", ".toml", ".txt"}
    return found


def test_no_export_holds_a_trimmed_sample_an_unasked_note_or_a_path(source, monkeypatch, capsys):
    commands = "run", "sweep", "symbols --slots 64", "laser --duration 1e-4"
    found = export_each_kind(source, monkeypatch, commands)
    secrets = [NOTE, "alice", str(source.parents[1]), str(ROOT), sys.prefix]
    for name, data in found.items():
        assert not holds(data, HOME), name
        assert not [each for each in secrets if each.encode() in data], name
        assert holds(data, FIELD) == name.endswith((".png", ".toml")), name
    assert load_document(source.parent / "out" / "by_run.png").scenario == LINK
    assert "by_run.png holds geographic positions" in capsys.readouterr().err
    assert b"samples that you trimmed off" in found["contents.txt"]


def test_the_positions_can_be_left_out_and_the_link_stays_the_same(source, monkeypatch):
    for name, data in export_each_kind(source, monkeypatch, ["run"], "--no-positions").items():
        assert not any(holds(data, latitude) for latitude in (HOME, FIELD, MAST)), name
    for name in ("by_run.png", "Rate.png", "scenario.toml"):
        restored = run(load_document(source.parent / "out" / name).scenario)
        assert np.array_equal(restored.columns()["rate_bps"], run(LINK).columns()["rate_bps"])


def test_the_image_of_a_fit_holds_no_column_that_it_did_not_use(tmp_path):
    rows = "".join(f"{pump},{HOME},{pump / 50 - 0.7 + pump % 3 / 100}\n" for pump in (100, 140, 180, 220))
    (data := tmp_path / "data.csv").write_text(f"Pump (W),{NOTE},Output (W)\n{rows}")
    image = tmp_path / "fit.png"
    command = ["fit", str(data), "--fit", "pump_efficiency", "--column", f"{NOTE}=none", "--png", str(image)]
    assert main(command) == 0
    assert not holds(unpacked(image), HOME) and NOTE.encode() not in unpacked(image)
    assert load_document(image).fit_result.converged


@pytest.mark.parametrize("shared", [lambda document: document, without_positions])
@pytest.mark.parametrize(
    "earlier", [WHOLE, trim(WHOLE, None, 900.002), replace(WHOLE, positions=WHOLE.positions + 1)]
)
def test_a_pin_from_before_the_trim_is_not_carried(shared, earlier):
    other = Scenario(track=Track([0, 1, 2, 3], np.full((4, 3), 9.0), WHOLE.name))
    pins = Pin("Before", replace(LINK, track=earlier)), Pin("After", LINK), Pin("Other", other)
    document = Document(LINK, pins=pins)
    assert [pin.name for pin in for_export(shared(document)).pins] == ["After", "Other"]
    of_figure = shared(figure_document(document, Figure(runs=(Run(pin="Before"),))))
    assert "“Before” has samples that you trimmed off" in "".join(withheld_notes(of_figure))
    carried = for_export(of_figure)
    assert (carried.pins, len(carried.scenario.track.times), carried.scenario.track.whole) == ((), 3, None)
