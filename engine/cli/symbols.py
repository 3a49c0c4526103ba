"""`rbcom symbols`: PAM symbols through one link."""

import argparse
from dataclasses import replace

from engine.base.words import lowered
from engine.cli import flags, options
from engine.cli.progress import say, step
from engine.document import Document
from engine.link.link import link_within
from engine.optimise.methods import METHODS, OWN, frame_limit, optimise_link
from engine.optimise.schedule import UNFINISHED
from engine.results import Result
from engine.symbols.charts import symbol_charts
from engine.symbols.settings import SETTINGS
from engine.symbols.simulation import simulate_symbols
from engine.symbols.wording import headline_figures, verdict

_METAVARS = {"order": "M", "slots": "N", "seed": "N", "extra_noise": "DB"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_scenario(parser)
    flags.add_method(parser, list(METHODS), "the document's, else exact")
    flags.add(parser, "--max-iterations N", "stop the optimiser after N iterations", type=int)
    for key, setting in SETTINGS.items():
        purpose = f"{lowered(setting.help[:-1])} (default: the document's, else {setting.default:g})"
        flags.add(parser, f"--{key.replace('_', '-')} {_METAVARS[key]}", purpose)
    flags.add_outputs(parser, "the results", "the error counts and rates by frame", "the plots")


def execute(arguments: argparse.Namespace) -> int:
    document = options.read_document(arguments, with_laser=False)
    scenario, settings = document.scenario, replace(document.symbols, **flags.given(arguments, *SETTINGS))
    method = arguments.method or document.symbols_method
    own = document.schedule if method == OWN else None
    options.check_outputs(arguments)
    monitor = step()
    link = link_within(scenario, monitor, limit=frame_limit(method))
    settings.check_size(link.frame_count)  # before the optimiser spends any time
    most, seed = arguments.max_iterations, settings.seed
    schedule = optimise_link(link, method, max_iterations=most, seed=seed, schedule=own, monitor=monitor)
    run = simulate_symbols(Result(link, schedule), settings, monitor)
    whole = schedule.status not in UNFINISHED
    options.write_table(arguments, (run.header, run.rows()), whole)
    if arguments.png is not None:
        options.write_image(arguments, symbol_charts(run), Document(scenario, schedule=own), whole)
    options.print_warnings(link)
    if schedule.status not in ("optimal", "converged"):
        options.note(schedule.message)
    summary = run.summary()
    if arguments.json:
        options.print_json(summary)
        return 0
    for figure in headline_figures(summary):
        say(f"{figure.label:<30}{figure.value:<15}{figure.detail}")
    say(f"{'' if link.frames else link.explanation}\n{verdict(summary)}")
    return 0
