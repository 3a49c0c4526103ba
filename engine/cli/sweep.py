"""`rbcom sweep`: a link over ranges of its parameters."""

import argparse
import sys
from typing import Any

import numpy as np

from engine.cli import flags, options, studies
from engine.cli.progress import say
from engine.results import RUN_METHODS
from engine.scenario import Scenario, resolve_key
from engine.studies.fixed import fixed_text
from engine.studies.points import StudyResult, describe_values
from engine.studies.study_base import spans_a_floor
from engine.studies.study_kinds import PLOTS, Sweep
from engine.studies.variables import (
    AT_REST,
    MAP_RESULTS,
    PROBES,
    STUDY_RESULTS,
    Vary,
    resolve_result,
    run_text,
    variable_name,
)

_SYNTAX = "--vary KEY=START:STOP:COUNT"
_MOST_CURVES = 7  # by default; each has a colour of its own
_PROBLEMS_LISTED = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_scenario(parser)
    forms = "START:STOP:COUNT, START:STOP:COUNT:log or A,B,C"
    flags.add(parser, "--vary KEY=VALUES...", f"{forms}; repeat it for a family or a map")
    flags.add(parser, "--study NAME", "without --vary: run only this one of FILE's sweeps")
    flags.add_method(parser, RUN_METHODS, "exact")
    flags.add(parser, "--result NAME", f"what to plot and refine: {', '.join(STUDY_RESULTS)}")
    parser.add_argument("--plot", choices=PLOTS, help="how to show two varied keys")
    flags.add(parser, "--log-result", "put the result on a logarithmic scale", default=None)
    flags.add(parser, "--refine", "add points at peaks and cliffs", default=None)
    studies.add_running_arguments(parser, "", "a row for each point", "the plot")


def execute(arguments: argparse.Namespace) -> int:
    document = options.read_document(arguments, for_studies=True)
    chosen = flags.given(arguments, "method", "result", "plot", "log_result", "refine")
    chosen |= studies.floor(arguments, document)
    if studies.makes_new(arguments, "vary"):
        vary = [Vary.parse(text) for text in arguments.vary]
        sweeps = [_new_sweep(vary, chosen, _may_rest(arguments, document.scenario))]
    else:
        saved = studies.studies_in(document, ["sweep"], arguments.study, _SYNTAX)
        sweeps = [studies.amended(sweep, chosen) for sweep in saved]
    return studies.run_studies(sweeps, document.scenario, arguments, _show)


def _may_rest(arguments: argparse.Namespace, scenario: Scenario) -> bool:
    """Whether the receiver may be put at rest: not if --set has just given it a motion or a time limit."""
    given = {resolve_key(each.partition("=")[0]) for each in arguments.set}
    return not any(np.any(getattr(scenario, key)) for key in given & AT_REST.keys())


def _new_sweep(vary: list[Vary], chosen: dict[str, Any], may_rest: bool) -> Sweep:
    if spans_a_floor(vary) and may_rest:
        usual: dict[str, Any] = {"name": "Coverage map", "result": MAP_RESULTS[0], "plot": "map"}
        if (coverage := Sweep(vary=vary, **usual | chosen)).is_coverage_map:
            return coverage
    first = "frames" if chosen.get("method") == "none" else "throughput_bits"
    result = resolve_result(chosen.get("result", "gain" if any(v.key in PROBES for v in vary) else first))
    against = " and ".join(variable_name(each.key) for each in vary[:2])
    defaults: dict[str, Any] = {
        "name": f"{STUDY_RESULTS[result].label} against {against}",
        "result": result,
        "method": "exact",
        "plot": "map" if len(vary) == 2 and len(vary[1]) > _MOST_CURVES else "curves",
    }
    return Sweep(vary=tuple(vary), **defaults | chosen)


def _show(result: StudyResult, arguments: argparse.Namespace) -> None:
    """A coverage map's thousands of points are for --csv and --png."""
    study, points = result.study, result.data
    to_files = arguments.csv is not None or arguments.png is not None
    if with_table := not to_files and len(points) > 0 and not study.is_coverage_map:
        lines = [[*study.keys, study.result, ""]]
        for point in points:
            value, values = point.summary.get(study.result), map(fixed_text, study.keys, point.values)
            text = "" if value is None else run_text(study.result, value, point.summary.get("status"))
            lines.append([*values, text, point.problem(study.result) or point.summary.get("end_reason", "")])
        studies.print_table(lines)
    if result.status == "complete":
        say(result.message)
        for point in () if with_table else points.take(np.flatnonzero(points.failed)[:_PROBLEMS_LISTED]):
            say(f"rbcom: at {describe_values(study.keys, point.values)}: {point.error}", sys.stderr)
