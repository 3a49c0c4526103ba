"""`rbcom seek`: the value of a parameter that meets a goal."""

import argparse
from dataclasses import replace
from functools import partial
from typing import Any

from engine.cli import options, studies
from engine.errors import InputError
from engine.studies.points import StudyResult
from engine.studies.study import GOALS, METHOD_NAMES, Seek

_SYNTAX = "KEY=LOW:HIGH"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario_arguments(parser)
    parser.add_argument("--vary", action="append", default=[], metavar=_SYNTAX, help="the range to search")
    parser.add_argument("--study", metavar="NAME", help="without --vary: run only this one of FILE's seeks")
    goal = parser.add_mutually_exclusive_group()
    goal.add_argument("--at-least", metavar="RESULT=VALUE", help='reach a target: "duration=200 ms"')
    goal.add_argument("--at-most", metavar="RESULT=VALUE", help="stay at or below a target")
    goal.add_argument("--maximise", "--maximize", metavar="RESULT", help="such as efficiency")
    goal.add_argument("--minimise", "--minimize", metavar="RESULT")
    goal.add_argument("--survive", action="store_const", const="", help="last the track, or max_duration")
    parser.add_argument(
        "--largest", action="store_true", help="find the largest value that does, not the least"
    )
    parser.add_argument("--method", choices=METHOD_NAMES, help="the optimiser (default: exact, if needed)")
    parser.add_argument("--json", action="store_true", help="print the answer as one JSON object")
    options.add_output_arguments(parser, "a row for each run", "a plot of the runs")
    studies.add_worker_arguments(parser)


def execute(arguments: argparse.Namespace) -> int:
    document = options.read_document(arguments)
    chosen = _goal(arguments)
    if arguments.largest:
        chosen["prefer"] = "largest"
    if arguments.method:
        chosen["method"] = arguments.method
    if not arguments.vary:
        saved = studies.studies_in(document, Seek, arguments.study, _SYNTAX)
        seeks = [
            replace(seek, **({"method": ""} if seek.method == "none" else {}) | chosen) for seek in saved
        ]
    elif arguments.study is not None:
        raise InputError("--study picks a seek of FILE, and --vary makes a new one. Give only one.", "study")
    else:
        seeks = [_new_seek(arguments.vary, chosen)]
    if arguments.json and len(seeks) > 1:
        raise InputError(
            f"--json prints one answer, and FILE has {len(seeks)} seeks. Add --study NAME.", "study"
        )
    return studies.run_studies(seeks, document.scenario, arguments, partial(_show, as_json=arguments.json))


def _goal(arguments: argparse.Namespace) -> dict[str, Any]:
    for goal in GOALS:
        if (text := getattr(arguments, goal)) is None:
            continue
        if goal in ("at_least", "at_most"):
            result, equals, target = text.partition("=")
            if not equals:
                flag = f"--{goal.replace('_', '-')}"
                raise InputError(f"{flag} “{text[:60]}” has no target. Write {flag} duration=0.2.", "target")
            return {"goal": goal, "result": result, "target": target}
        return {"goal": goal, "result": text}
    return {}


def _new_seek(ranges: list[str], chosen: dict[str, Any]) -> Seek:
    key, _, ends = ranges[0].partition("=")
    if len(ranges) > 1 or ends.count(":") != 1:
        raise InputError(f"--vary “{ranges[-1][:60]}”: a goal seek takes one range, as {_SYNTAX}.", "vary")
    if "goal" not in chosen:
        raise InputError("Give a goal: --at-least, --at-most, --maximise, --minimise or --survive.", "goal")
    return Seek(key=key, **dict(zip(("low", "high"), ends.split(":"), strict=True)) | chosen)


def _show(result: StudyResult, as_json: bool) -> None:
    if result.status != "complete":
        return
    if not as_json:
        print(result.message)
        return
    answer = result.answer
    value, summary = (None, None) if answer is None else (answer.values[0], answer.summary)
    options.print_json(
        {"key": result.study.keys[0], "value": value, "message": result.message, "run": summary}
    )
