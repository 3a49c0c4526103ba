"""Files that release 1.0.0 wrote. `version-1-results.json` holds what that release computed from them."""

import json
import struct
import zlib

import pytest

from engine import InputError, run
from engine.files.documents import load_document, save_document
from tests.support import ROOT

FIXTURES = ROOT / "tests" / "fixtures"
RELEASED = json.loads((FIXTURES / "version-1-results.json").read_text("utf-8"))
IMAGE = (FIXTURES / "version-1.png").read_bytes()


@pytest.mark.parametrize("name", RELEASED)
def test_format_1_gives_the_results_that_it_gave(name):
    document = load_document(FIXTURES / ("version-1.png" if name == "image" else "version-1.toml"))
    scenario = {pin.name: pin.scenario for pin in document.pins}.get(name, document.scenario)
    summary = run(scenario).summary()
    released = dict(RELEASED[name])
    assert summary["end_reason"] == released.pop("end_reason")
    assert summary["throughput_bits"] == pytest.approx(released.pop("throughput_bits"), rel=1e-5)
    assert {key: summary[key] for key in released} == pytest.approx(released, rel=1e-6)


def test_format_1_is_saved_as_format_2_with_nothing_lost(tmp_path):
    document = load_document(FIXTURES / "version-1.toml")
    save_document(path := tmp_path / "new.toml", document)
    assert "format_version = 2" in path.read_text("utf-8") and load_document(path) == document


def chunk(kind, body):
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def with_late_text(kind, prefix, encode=bytes):
    """The image, with its document moved behind the pixels, as image editors leave it."""
    start = IMAGE.index(b"iTXtRBCom document") - 4
    end = start + 12 + struct.unpack_from(">I", IMAGE, start)[0]
    text = IMAGE[start + 8 : end - 4].removeprefix(b"RBCom document\0\0\0\0\0")
    return (
        IMAGE[:start]
        + IMAGE[end:-12]
        + chunk(kind, b"RBCom document\0" + prefix + encode(text))
        + IMAGE[-12:]
    )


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
        (IMAGE.replace(b"iTXtRBCom", b"iTXtOther"), "carries no scenario"),
    ],
    ids=["altered", "cut", "foreign"],
)
def test_a_bad_png_is_refused(tmp_path, content, words):
    (path := tmp_path / "bad.png").write_bytes(content)
    with pytest.raises(InputError, match=words):
        load_document(path)
