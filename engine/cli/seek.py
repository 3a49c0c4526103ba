"""`rbcom seek`: the values of parameters that meet a goal. One range alone is a goal seek; more, a search."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from engine.cli import flags, options, studies
from engine.errors import InputError
from engine.studies.requirements import Requirement
from engine.studies.study_base import Study
from engine.studies.study_kinds import DIRECTIONS, Search, Seek
from engine.studies.variables import Bounds

_SYNTAX = f"--vary {Bounds.SYNTAX}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_scenario(parser)
    flags.add(parser, f"{_SYNTAX}...", "a range to search; up to six")
    flags.add(parser, "--study NAME", "without --vary: run only this one of FILE's seeks")
    goal = parser.add_mutually_exclusive_group()
    studies.add_target_arguments(goal)
    goal.add_argument(
        "--maximise", "--maximize", metavar="RESULT", help="such as efficiency, or a varied key"
    )
    goal.add_argument("--minimise", "--minimize", metavar="RESULT")
    flags.add(parser, "--largest", "find the largest value that does, not the least")
    studies.add_requirement_arguments(parser)
    studies.add_running_arguments(parser, "the answer", "a row for each run", "a plot of the runs")


def execute(arguments: argparse.Namespace) -> int:
    document = options.read_document(arguments, for_studies=True)
    arguments.shared = flags.given(arguments, "method") | studies.floor(arguments, document)
    for goal, result in flags.given(arguments, *DIRECTIONS).items():
        arguments.shared |= {"goal": goal, "result": result}
    if studies.makes_new(arguments, "vary"):
        seeks = [_new_study([Bounds.parse(text) for text in arguments.vary], arguments)]
    else:
        saved = studies.studies_in(document, ["seek", "search"], arguments.study, _SYNTAX)
        seeks = [_amended(study, arguments) for study in saved]
    return studies.run_studies(seeks, document.scenario, arguments)


def _goal(arguments: argparse.Namespace) -> dict[str, Any]:
    """The arguments of a `Seek` that the flags give."""
    chosen: dict[str, Any] = arguments.shared | ({"prefer": "largest"} if arguments.largest else {})
    for target in studies.targets(arguments):
        chosen |= vars(target)
    return chosen


def _new_study(ranges: Sequence[Bounds], arguments: argparse.Namespace) -> Study:
    chosen = _goal(arguments)
    if "goal" not in chosen:
        raise InputError("Give a goal: --at-least, --at-most, --maximise, --minimise or --survive.", "goal")
    if len(ranges) == 1 and not arguments.require:
        return Seek(**vars(ranges[0]) | chosen)
    return _amended(Search(vary=ranges, result=ranges[0].key), arguments)


def _amended(study: Seek | Search, arguments: argparse.Namespace) -> Study:
    """With a target as its goal, a search looks for the least or the largest value of the first key."""
    if isinstance(study, Seek) and not arguments.require:
        return studies.amended(study, _goal(arguments))
    search = study.as_search() if isinstance(study, Seek) else study
    chosen = arguments.shared | flags.given(arguments, "seed")
    targets: list[Requirement] = studies.targets(arguments)
    if targets:
        search = replace(search, goal="maximise" if arguments.largest else "minimise", result=search.keys[0])
    return studies.amended(search, chosen | {"require": (*search.require, *targets, *arguments.require)})
