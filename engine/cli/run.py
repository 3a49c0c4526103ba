"""`rbcom run`: one link."""

import argparse
import sys

from engine.charts.run import overview_charts
from engine.cli import options
from engine.files.documents import save_document
from engine.files.images import save_image
from engine.files.tables import write_frames
from engine.optimise.methods import METHOD_CHOICES
from engine.results import run
from engine.results.wording import result_rows, schedule_sentences


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario_arguments(parser)
    parser.add_argument(
        "--method", choices=METHOD_CHOICES, default="exact", help="the optimiser (default: exact)"
    )
    parser.add_argument(
        "--max-iterations", type=int, metavar="N", help="stop the optimiser after N iterations"
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="of the random start of spca-printed"
    )
    parser.add_argument("--json", action="store_true", help="print the results as one JSON object")
    options.add_output_arguments(parser, "every frame", "the plots")
    parser.add_argument("--save", metavar="F", help="write the document, with the --set values")


def execute(arguments: argparse.Namespace) -> int:
    document = options.read_document(arguments)
    options.check_outputs(arguments)
    with options.progress_bar() as monitor:
        result = run(
            document.scenario,
            arguments.method,
            max_iterations=arguments.max_iterations,
            seed=arguments.seed,
            monitor=monitor,
        )
        if arguments.save is not None:
            save_document(arguments.save, document)
        if arguments.csv is not None:
            write_frames(arguments.csv, result, decimal_comma=arguments.decimal_comma, monitor=monitor)
        if arguments.png is not None:
            save_image(arguments.png, overview_charts(result, monitor), document.scenario)
    if arguments.json:
        options.print_json(result.summary())
        if result.schedule is not None and result.schedule.status not in ("optimal", "converged"):
            print(f"rbcom: note: {result.schedule.message}", file=sys.stderr)
    else:
        for label, value in result_rows(result):
            print(f"{label:<20}{value}")
        print("", result.link.explanation, *schedule_sentences(result.schedule), sep="\n")
    return 0
