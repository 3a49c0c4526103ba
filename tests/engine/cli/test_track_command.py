"""A layout on the command line and in a document, and `rbcom track`."""

import json
from pathlib import Path

import numpy as np
import pytest

from engine import Document, InputError, Scenario, TrackLayout, load_document, read_track, run, save_document
from engine.cli.main import main

INPUTS = Path(__file__).parents[2] / "inputs"
BODIES = INPUTS / "two_bodies_interleaved.csv"


@pytest.fixture
def rbcom(capsys):
    def rbcom(*arguments, status=0):
        assert main([str(argument) for argument in arguments]) == status
        out, error = capsys.readouterr()
        return error if status else json.loads(out) if "--json" in arguments else out + error

    return rbcom


def test_track_says_what_was_read_and_writes_a_table_that_reads_back(rbcom, tmp_path):
    source, table = INPUTS / "first_fix_noise.csv", tmp_path / "plain.csv"
    facts = rbcom("track", source, "--layout", "start=1000 ms", "--json", "--csv", table, "--decimal-comma")
    assert (facts["samples"], facts["duration_s"], facts["first"]) == (9, 8, [48.1, 11.50001, 520])
    assert facts["path_length_m"] == pytest.approx(8 * 0.745, rel=0.01)
    assert read_track(table) == read_track(source, TrackLayout(start=1))
    assert "--set track_smoothing=3.8" in rbcom("track", source)
    assert "same file" in rbcom("track", table, "--csv", table, status=2)


def test_a_refusal_offers_the_remedy_of_the_place(rbcom, tmp_path):
    for command in (("track", BODIES), ("run", "--set", f"track={BODIES}")):
        assert rbcom(*command, status=2).endswith("“uav1”. Choose the body with --layout body=uav0.\n")
    (tmp_path / "link.toml").write_text(f"track = '{BODIES}'")
    with pytest.raises(InputError, match=r'with track_layout = \{body = "uav0"\}'):
        load_document(tmp_path / "link.toml")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("bdy=1", "Did you mean body"),
        ("flat=maybe", "true or false"),
        ("rate=-1", "rate"),
        ("flat", "KEY=VALUE"),
    ],
)
def test_a_bad_layout_is_refused(rbcom, setting, message):
    assert message in rbcom("track", BODIES, "--layout", setting, status=2)


def test_a_layout_works_wherever_a_track_does(rbcom, tmp_path):
    track = read_track(BODIES, TrackLayout(body="uav1", start=0.2))
    expected = run(Scenario(track=track, transmitter=(-100, 0, 0)), "none").link.frames
    named, saved = tmp_path / "named.toml", tmp_path / "saved.toml"
    named.write_text(f"track = '{BODIES}'\ntrack_layout = {{Body = 'uav1'}}")
    save_document(saved, load_document(named))
    common = ("--layout", "start=0.2", "--set", "transmitter=-100,0,0", "--method", "none", "--json")
    for source in ((named,), (saved,), ("--set", f"track={BODIES}", "--layout", "body=uav1")):
        assert rbcom("run", *source, *common)["frames"] == expected
    assert "can only trim" in rbcom("run", saved, "--layout", "flat=true", status=2)
    assert "no track" in rbcom("run", "--layout", "flat=true", status=2)


def test_a_document_keeps_the_raw_samples_and_what_warnings_name(tmp_path):
    track = read_track(INPUTS / "first_fix_noise.csv", TrackLayout(start=2))
    scenario = Scenario(track=track, transmitter=(48.1, 11.49, 520), track_smoothing=3.8)
    save_document(tmp_path / "link.toml", Document(scenario))
    loaded = load_document(tmp_path / "link.toml").scenario
    assert loaded == scenario
    assert np.array_equal(loaded.track.rows, track.rows)
    assert (loaded.track.accuracy, loaded.track.trimmed) == (3.8, 2)


def test_a_warning_on_standard_error_names_the_flag_that_trims(rbcom):
    track = f"track={INPUTS / 'first_fix_noise.csv'}"
    said = rbcom("run", "--set", track, "--set", "transmitter=48.1,11.49,520", "--method", "none")
    assert "trim the track (--layout start=1)" in said
