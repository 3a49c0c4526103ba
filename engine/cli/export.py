"""`rbcom export`: the window's Export All, with no display."""

import argparse
from pathlib import Path

from engine.cli import flags, options, studies
from engine.cli.progress import say, step
from engine.errors import InputError
from engine.files.documents.edits import doubted_texts
from engine.files.figures.sources import Sources
from engine.files.report.bundle import INDEX, MAX_FRAME_ROWS, ExportFolder, write_bundle
from engine.files.report.contents import gather


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add(parser, "file DOCUMENT", "a document or an exported PNG")
    flags.add(parser, "folder FOLDER", "gets report.pdf, the figures, plots and tables")
    choice = "compute what has no result, or name it as missing (default: as the document says)"
    flags.add(parser, "--compute", choice, action=argparse.BooleanOptionalAction)
    flags.add(parser, "--laser", "also simulate the laser in time")
    thinning = f"thin the frames to N rows (default: {MAX_FRAME_ROWS:,})"
    flags.add(parser, "--max-rows N", thinning, type=int, default=MAX_FRAME_ROWS)
    flags.add_shared(parser, "--set", "--layout", "--decimal-comma", "--no-positions")
    studies.add_worker_arguments(parser)


def execute(arguments: argparse.Namespace) -> int:
    document = options.read_document(arguments)
    if arguments.max_rows < 1:
        raise InputError(f"--max-rows {arguments.max_rows}: give 1 or more.", "max_rows")
    where = studies.workers(arguments)
    folder, source = options.prepare_folder(arguments.folder, [INDEX]), Path(arguments.file)
    (earlier := ExportFolder(folder)).check_free(["report.pdf", "frames.csv", "summary.csv", INDEX])
    for doubt in doubted_texts(document).values():
        options.note(doubt)
    document = options.with_chosen_positions(arguments, document, "The export")
    monitor = step()
    compute = document.report.compute if arguments.compute is None else arguments.compute
    sources = Sources(document, monitor, compute, **where)
    contents = gather(sources, name=source.name, with_laser=arguments.laser)
    options.print_warnings(contents.result.link)
    options.warn(contents.others_warnings, document.scenario)
    if earlier.is_whole and not contents.whole:
        options.note(f"{folder} keeps its earlier export, since this one is incomplete.")
        folder = options.prepare_folder(folder / "incomplete", [INDEX])
    notes = write_bundle(folder, contents, monitor, arguments.decimal_comma, arguments.max_rows, source)
    for note in notes:
        options.note(note)
    say(f"Wrote the export to {folder}. {INDEX} lists its files.")
    return 0
