"""Saving and opening documents at a tenth of each limit and at the limit, within 4 GB.

Run: python -m tests.benchmarks.document_limits [NAME]...
"""

import subprocess
import sys

import numpy as np

from engine import Document, Pin, Scenario, Track, load_document, save_document
from engine.charts.geometry import geometry_charts
from engine.files.images.sheet import Sheet
from engine.files.images.typesetting import ImageOptions
from engine.files.images.writing import save_sheet
from engine.link.link import compute_link
from tests.benchmarks.within_limits import main, measure


def with_tracks(count, samples, noise):
    rng = np.random.default_rng(0)
    tracks = (Track(np.arange(samples), 900 + n + noise * rng.random((samples, 3))) for n in range(count))
    first, *others = (Scenario(track=each) for each in tracks)
    return Document(first, pins=tuple(Pin(str(n), each) for n, each in enumerate(others)))


CASES = {
    "400 MB of tracks": lambda share: with_tracks(6, int(2e6 * share), 1.0),
    "2 GB unpacked": lambda share: with_tracks(int(30 * share), 2_000_000, 0.0),
    "1 MB of pins": lambda share: Document(
        pins=tuple(Pin(str(n), Scenario()) for n in range(int(600 * share)))
    ),
    "a PNG of 100 million pixels, with 2 million samples": lambda share: with_tracks(
        1, int(2e6 * share), 1.0
    ),
}


def step(name, path):
    """It saves, or opens what was saved."""
    case, tenth, _ = name.partition(", a tenth")
    if path.exists():
        return measure(
            f"  opening {path.stat().st_size / 1e6:.1f} MB", lambda it: load_document(path, monitor=it)
        )
    document = CASES[case](share := 0.1 if tenth else 1)
    if "PNG" not in case:
        return measure(name, lambda it: save_document(path, document, it))
    sheet = Sheet.of_charts(
        geometry_charts(compute_link(Scenario()))[:1], ImageOptions(250, 250, int(1015 * share**0.5))
    )
    return measure(name, lambda it: save_sheet([path], sheet, document, it))


def save(name, path):
    subprocess.run([sys.executable, "-m", __spec__.name, "--step", name, path], check=True)


if __name__ == "__main__":
    main(__spec__.name, [case + size for case in CASES for size in (", a tenth", "")], save, step)
