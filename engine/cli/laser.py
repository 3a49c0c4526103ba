"""`rbcom laser`: the beam's spectrum and the medium's gain in time."""

import argparse
from dataclasses import replace

from engine.base.display import as_text
from engine.base.words import lowered
from engine.cli import flags, options
from engine.cli.progress import say, step
from engine.document import Document
from engine.laser.settings import HELD_HELP, STARTS
from engine.laser.simulation import simulate_laser
from engine.laser.views import view_of
from engine.laser.wording import CAVEAT, ending_sentences


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_scenario(parser)
    starts = "from Algorithm 1's beam, or from no light and a pumped medium (default: FILE's, or stable)"
    parser.add_argument("--start", choices=list(STARTS), help=starts)
    flags.add(parser, "--held", lowered(HELD_HELP[:-1]), action=argparse.BooleanOptionalAction)
    flags.add(
        parser, "--duration T", 'in seconds, or as "5 ms" (default: FILE\'s, or until the laser settles)'
    )
    flags.add_outputs(parser, "the results", "the power, the first beam and the gain in time", "the plots")


def execute(arguments: argparse.Namespace) -> int:
    document = options.read_document(arguments)
    settings = replace(document.laser, **flags.given(arguments, "start", "held", "duration"))
    options.check_outputs(arguments)
    monitor = step()
    run = simulate_laser(document.scenario, settings.start, settings.held, settings.duration, monitor)
    view = None if arguments.json and arguments.png is None else view_of(run, monitor)
    options.write_table(arguments, (run.header, run.rows()))
    if view is not None and arguments.png is not None:
        options.write_image(arguments, view.charts, Document(document.scenario, laser=settings))
    options.warn(run.warnings, run.scenario)
    if arguments.json:
        for sentence in ending_sentences(summary := run.summary()):
            options.note(sentence)
        options.print_json(summary)
    elif view is not None:
        say(as_text(view.rows, view.sentences if run.no_beam else [*view.sentences, CAVEAT]))
    return 0
