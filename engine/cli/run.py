"""`rbcom run`: one link."""

import argparse
import re
import sys
from decimal import Decimal

from engine.base.display import as_text
from engine.cli import flags, options, progress
from engine.document import Document
from engine.errors import InputError, LimitError
from engine.files.documents.disk import save_document
from engine.files.tables.writing import FramesSize, write_frames
from engine.optimise.schedule import UNFINISHED
from engine.results import RUN_METHODS, Result, result_rows, result_sentences, run

# The most rows that --csv writes unless a range or a step is given, without a method and with one.
_MOST_LINK_ROWS = 1_000_000_000
_MOST_SCHEDULE_ROWS = 30_000_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_scenario(parser)
    flags.add_method(parser, RUN_METHODS, "FILE's own schedule, else exact")
    flags.add(parser, "--max-iterations N", "stop the optimiser after N iterations", type=int)
    flags.add(parser, "--seed N", "of the random start of spca-printed", type=int, default=0)
    flags.add(parser, "--every-frame", "compute each frame, as a reference: never stride")
    flags.add_outputs(parser, "the results", "every frame", "the plots")
    flags.add(parser, "--csv-frames FIRST:LAST", "write only these frames; an end may be left out")
    flags.add(parser, "--csv-step N", "write only every N-th frame")
    flags.add(parser, "--save F", "write the document, with the --set values")


def execute(arguments: argparse.Namespace) -> int:
    document = options.read_document(arguments, with_laser=False)
    options.check_outputs(arguments, document)
    if arguments.method is None and document.schedule is not None:
        arguments.schedule = document.schedule
        options.note(f"FILE's own schedule is played: {document.schedule}. --method exact gives the optimum.")
    rows = _chosen_rows(arguments)
    monitor = progress.step()
    result = run(
        document.scenario,
        arguments.method or "exact",
        schedule=arguments.schedule,
        max_iterations=arguments.max_iterations,
        seed=arguments.seed,
        monitor=monitor,
        every_frame=arguments.every_frame,
    )
    whole = result.schedule is None or result.schedule.status not in UNFINISHED
    if arguments.csv is not None:
        _announce_size(result, rows)
    if arguments.save is not None:
        save_document(arguments.save, document, monitor)
    if arguments.csv is not None:
        path = options.place_for(arguments.csv, whole)
        write_frames(path, result, rows=rows, decimal_comma=arguments.decimal_comma, monitor=monitor)
    if arguments.png is not None:
        from engine.charts.frames import overview_charts

        monitor.report("Drawing")
        carried = Document(document.scenario, schedule=arguments.schedule)
        options.write_image(arguments, overview_charts(result, monitor), carried, whole)
    options.print_warnings(result.link)
    if arguments.json:
        options.print_json(result.summary())
        if result.schedule is not None and result.schedule.status not in ("optimal", "converged"):
            options.note(result.schedule.message)
    else:
        loss = document.scenario.loss
        caveats = [loss.caveat] if loss.optics else []
        progress.say(as_text(result_rows(result), [*result_sentences(result), *caveats]))
    return 0


def _chosen_rows(arguments: argparse.Namespace) -> range | None:
    """The indices that --csv-frames and --csv-step choose, or None if neither is given."""
    frames, step = arguments.csv_frames, arguments.csv_step
    if frames is None and step is None:
        return None
    if arguments.csv is None:
        raise InputError("--csv-frames and --csv-step choose the rows of --csv. Give --csv F too.", "--csv")
    first, colon, last = (":" if frames is None else frames).partition(":")
    start = _count("--csv-frames", first) - 1 if first else 0
    stop = _count("--csv-frames", last) if last else sys.maxsize
    if not colon or stop <= start:
        remedy = "write FIRST:LAST, in rising order, as in 1:5000"
        raise InputError(f"--csv-frames = “{frames[:60]}”: {remedy}.", "--csv-frames")
    return range(start, stop, 1 if step is None else _count("--csv-step", step))


def _count(flag: str, text: str) -> int:
    """A whole number such as `5000` or `2e9`."""
    number = Decimal(text if re.fullmatch(r"\s*\d{1,30}(\.\d{1,30})?([eE]\+?\d\d?)?\s*", text) else 0)
    if number < 1 or number != int(number):
        raise InputError(f"{flag}: “{text[:60]}” is not a whole number of 1 or more.", flag)
    return int(number)


def _announce_size(result: Result, rows: range | None) -> None:
    count = result.link.frame_count
    if rows is not None and rows.start >= count > 0:
        fact = f"starts at frame {rows.start + 1:,}, but this link has only {count:,}"
        raise InputError(f"--csv-frames {fact}.", "--csv-frames")
    if (size := FramesSize.of(result, rows)).step == 1:
        return
    if rows is not None:
        options.note(f"the CSV will take about {size.text(size.frames)}.")
        return
    choice = (
        f"a CSV of all {count:,} frames takes about {size.text(count)}. Choose a range with --csv-frames "
        f"FIRST:LAST, or every n-th: --csv-step {size.step} gives about {size.text(count // size.step)}."
    )
    if count > (_MOST_LINK_ROWS if result.schedule is None else _MOST_SCHEDULE_ROWS):
        raise LimitError(f"{choice} --csv-step 1 writes them all.", "--csv")
    options.note(choice)
