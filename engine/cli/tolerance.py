"""`rbcom tolerance`: how uncertain parameters spread a result, and which of them matter."""

import argparse

from engine.cli import flags, options, studies
from engine.studies.examples.starters import ranking_study
from engine.studies.spreads import Spread
from engine.studies.study_kinds import Tolerance
from engine.studies.variables import STUDY_RESULTS, resolve_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_scenario(parser)
    source = parser.add_mutually_exclusive_group()
    forms = "LOW:HIGH, 10%% or MEAN~SD; repeat it for more parameters"
    flags.add(source, "--spread KEY=SPREAD...", forms, action="extend", nargs="+")
    flags.add(source, "--rank", "what matters most: every parameter at 10%%")
    flags.add(parser, "--correlate KEY,KEY=NUMBER...", "of two spreads, from -1 to 1", default=None)
    flags.add(parser, "--study NAME", "without --spread: run only this one of FILE's")
    flags.add(parser, "--result NAME", f"what to look at: {', '.join(STUDY_RESULTS)}")
    studies.add_target_arguments(parser.add_mutually_exclusive_group())
    studies.add_requirement_arguments(parser)
    flags.add(parser, "--samples N", f"by default {Tolerance.samples}; 0 for the tornado chart alone")
    studies.add_running_arguments(parser, "the findings", "a row for each sample", "the plots")


def execute(arguments: argparse.Namespace) -> int:
    document = options.read_document(arguments, for_studies=True)
    chosen = flags.given(arguments, "result", "method", "samples", "seed", "correlate")
    chosen |= studies.floor(arguments, document)
    if require := (*studies.targets(arguments), *arguments.require):
        chosen["require"] = require
    if studies.makes_new(arguments, "rank"):
        found = [
            ranking_study(document.scenario, resolve_result(arguments.result) if arguments.result else "")
        ]
    elif studies.makes_new(arguments, "spread"):
        if studies.targets(arguments):
            chosen.setdefault("result", require[0].result)
        found = [Tolerance(spread=arguments.spread, **chosen)]
    else:
        found = studies.studies_in(document, ["tolerance"], arguments.study, f"--spread {Spread.SYNTAX}")
    found = [studies.amended(study, chosen) for study in found]
    return studies.run_studies(found, document.scenario, arguments)
