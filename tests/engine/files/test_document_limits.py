"""Small files that unpack to a great deal, each opened under a cap on memory and processor time."""

import re
import subprocess
import sys

import numpy as np
import pytest

from engine import Document, LimitError, Pin, Scenario, Sweep, Track, run_study
from engine.base.packed_lines import pack_line
from engine.files.documents.format import document_pieces, parse_document
from tests.support import ROOT

OPEN = """
import resource, sys
from engine import InputError, load_document
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
try:
    load_document(sys.argv[1], print)
except InputError as error:
    print(error)
print(open("/proc/self/status").read())
"""


def stored_results(copies, extra_lines):
    study = Sweep(name="s", vary="speed=400,500", method="none")
    text = "".join(document_pieces(Document(studies=(study,), study_results=(run_study(study, Scenario()),))))
    head, result = text.split("\n[[study_results]]")
    result = result.replace("',\n]", "',\n" + "".join(f"'{line}',\n" for line in extra_lines) + "]")
    return head + f"\n[[study_results]]{result}" * copies


def short_texts():
    return stored_results(4, [pack_line(b"\n".join([b'"a"'] * 5_000_000))] * 2)


def long_texts():
    return stored_results(20, [pack_line(b"\n".join([b'"' + b"a" * 19_000 + b'"'] * 1500))])


def sparse_file(path):
    with path.open("wb") as file:
        file.truncate(401_000_000)


def text_of_the_image(path):
    from PIL import Image
    from PIL.PngImagePlugin import PngInfo

    chunks = PngInfo()
    chunks.add_itxt("RBCom document", "#" * 70_000_000, zip=True)
    Image.new("L", (1, 1)).save(path, "PNG", pnginfo=chunks)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("write", "words"),
    [
        (lambda path: path.write_text(short_texts()), "unpack to more than"),
        (lambda path: path.write_text(long_texts()), "unpack to more than"),
        (lambda path: path.write_text(f'notes = "{"a" * 1_100_000}"'), "may hold 1 MB"),
        (sparse_file, "larger than 400 MB"),
        (text_of_the_image, "unpacks to more than 64 MB"),
    ],
    ids=["short texts", "long texts", "notes", "file", "image"],
)
def test_a_limit_holds_within_little_memory(tmp_path, write, words):
    write(path := tmp_path / "large.toml")
    done = subprocess.run([sys.executable, "-c", OPEN, path], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0 and words in done.stdout, done.stdout[:500] + done.stderr
    assert int(re.search(r"VmHWM:\s*(\d+) kB", done.stdout)[1]) < 700_000


def test_all_tracks_share_the_one_budget(monkeypatch):
    monkeypatch.setattr("engine.base.packed_lines._ALWAYS_ALLOWED", 50_000)
    monkeypatch.setattr("engine.base.packed_lines._GROWTH", 0)
    first, second = (Scenario(track=Track(np.arange(1000), np.full((1000, 3), x))) for x in (1, 2))
    assert parse_document("".join(document_pieces(Document(first))), ROOT).scenario == first
    with pytest.raises(LimitError, match="unpack to more than"):
        parse_document("".join(document_pieces(Document(first, pins=(Pin("b", second),)))), ROOT)
