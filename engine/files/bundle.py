"""Export All: one folder with every plot, every table and the document."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from engine.charts.model import Chart
from engine.document import Document
from engine.files.atomic import atomic_folder
from engine.files.documents import save_document
from engine.files.images import save_image
from engine.files.tables import Table, summary_table, write_csv, write_frames
from engine.monitor import Monitor
from engine.results import Result


def write_bundle(
    parent: Path,
    document: Document,
    result: Result,
    charts: Sequence[Chart],
    tables: Mapping[str, Table],
    decimal_comma: bool,
    monitor: Monitor,
) -> Path:
    """Make a new folder in `parent`, complete or not at all, and return it."""
    folder = _unused(parent, "rbcom-export", "")
    with atomic_folder(folder) as draft:
        save_document(draft / "scenario.toml", document)
        write_frames(draft / "frames.csv", result, decimal_comma=decimal_comma, monitor=monitor)
        for name, (header, rows) in (("summary", summary_table(result)), *tables.items()):
            write_csv(
                _unused(draft, name, ".csv"), header, rows, decimal_comma=decimal_comma, monitor=monitor
            )
        for number, chart in enumerate(charts):
            monitor.report(f"Drawing plot {number + 1} of {len(charts)}", number / len(charts))
            save_image(_unused(draft, chart.key, ".png"), [chart], document)
        monitor.check()
    return folder


def file_stem(name: str) -> str:
    """`name` with nothing that a file system would refuse or take for a path."""
    return re.sub(r"[^\w-]+", "_", name).strip("_")[:60] or "untitled"


def _unused(folder: Path, name: str, suffix: str) -> Path:
    path, number = folder / f"{file_stem(name)}{suffix}", 1
    while path.exists():
        number += 1
        path = folder / f"{file_stem(name)}-{number}{suffix}"
    return path
