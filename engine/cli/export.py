"""`rbcom export`: the window's Export All, with no display."""

import argparse
import tempfile
from pathlib import Path

from engine.cli import options, studies
from engine.errors import InputError
from engine.files.report.bundle import INDEX, INDEX_TITLE, MAX_ROWS, write_bundle
from engine.files.report.contents import gather, sources_of
from engine.studies.running.settings import scheduler_address, worker_count


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="DOCUMENT", help="a document or an exported PNG")
    parser.add_argument("folder", metavar="FOLDER", help="gets report.pdf, the figures, plots and tables")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="change a parameter")
    options.add_layout_argument(parser)
    parser.add_argument(
        "--compute",
        action=argparse.BooleanOptionalAction,
        help="compute what has no result, or name it as missing (default: as the document says)",
    )
    parser.add_argument("--laser", action="store_true", help="also simulate the laser in time")
    parser.add_argument(
        "--max-rows",
        type=int,
        default=MAX_ROWS,
        metavar="N",
        help=f"thin the frames to N rows (default: {MAX_ROWS:,})",
    )
    options.add_decimal_comma_argument(parser)
    studies.add_worker_arguments(parser)


def execute(arguments: argparse.Namespace) -> int:
    document = options.read_document(arguments)
    if arguments.max_rows < 1:
        raise InputError(f"--max-rows {arguments.max_rows}: give 1 or more.", "max_rows")
    worker_count(arguments.workers)
    if arguments.scheduler is not None:
        scheduler_address(arguments.scheduler)
    folder = options.prepare_folder(arguments.folder, [INDEX])
    earlier = _earlier_export(folder)
    _check_free(folder, {"report.pdf", "frames.csv", "summary.csv", INDEX}, earlier)
    with options.progress_bar() as monitor, tempfile.TemporaryDirectory(".part", ".", folder) as draft:
        compute = document.report.compute if arguments.compute is None else arguments.compute
        sources = sources_of(document, monitor, compute)
        sources.workers, sources.scheduler = arguments.workers, arguments.scheduler
        contents = gather(document, sources, name=Path(arguments.file).name, with_laser=arguments.laser)
        options.print_warnings(contents.result.link)
        notes = write_bundle(Path(draft), contents, monitor, arguments.decimal_comma, arguments.max_rows)
        written = {path.name for path in Path(draft).iterdir()}
        source = {name for name in written if (folder / name).resolve() == Path(arguments.file).resolve()}
        _check_free(folder, written - source, earlier)
        for name in written - source:  # DOCUMENT itself is never replaced
            (Path(draft) / name).replace(folder / name)
    notes += [f"{name} is DOCUMENT, and was left as it is." for name in source]
    if left := sorted(name for name in earlier - written if (folder / name).is_file()):
        notes.append(f"Left from an earlier export, and perhaps out of date: {', '.join(left)}.")
    for note in notes:
        options.note(note)
    print(f"Wrote {len(written - source)} files to {folder}. {INDEX} lists them.")
    return 0


def _earlier_export(folder: Path) -> set[str]:
    """The names of the files that an export has put in `folder`. Only those may be replaced."""
    text = (folder / INDEX).read_text("utf-8", "replace") if (folder / INDEX).is_file() else ""
    return (
        {line.split()[0] for line in text.splitlines() if line.strip()}
        if text.startswith(INDEX_TITLE)
        else set()
    )


def _check_free(folder: Path, names: set[str], earlier: set[str]) -> None:
    if taken := sorted(name for name in names - earlier if (folder / name).exists()):
        raise InputError(
            f"FOLDER = “{folder}” has a {taken[0]} that no export wrote. Move it, or choose another folder.",
            "folder",
        )
