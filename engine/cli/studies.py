"""What the commands that run studies share."""

import argparse
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar, cast

from engine.cli import flags, options
from engine.cli.progress import say, step
from engine.document import Document
from engine.errors import InputError
from engine.files.documents.sharing import study_document
from engine.monitor import Monitor
from engine.results import RUN_METHODS
from engine.scenario import Scenario
from engine.studies.kinds.table import KINDS, kind_of, study_charts, study_figures, study_tables
from engine.studies.points import StudyResult
from engine.studies.requirements import Requirement
from engine.studies.runner import run_study
from engine.studies.running.settings import scheduler_address, worker_count
from engine.studies.study_base import Study
from engine.studies.study_kinds import Sweep
from engine.studies.views.shared import file_key
from engine.tracks.wording import reading_text

AnyStudy = TypeVar("AnyStudy", bound=Study)

EXIT_STATUS = {"complete": 0, "failed": 1, "stopped": 130}


def add_worker_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add(parser, "--workers N", "points at once (default: one for each core)", type=int)
    flags.add(parser, "--scheduler ADDRESS", "run on the Dask cluster at HOST:PORT")


def workers(arguments: argparse.Namespace) -> dict[str, Any]:
    """--workers and --scheduler, checked before any work, as `run_study` takes them."""
    worker_count(arguments.workers)
    if arguments.scheduler is not None:
        scheduler_address(arguments.scheduler)
    return {"workers": arguments.workers, "scheduler": arguments.scheduler}


def add_running_arguments(parser: argparse.ArgumentParser, printed: str, table: str, image: str) -> None:
    """What `run_studies` reads. The words are those of `flags.add_outputs`."""
    flags.add_outputs(parser, printed, table, image)
    purpose = "for the result covered_share: position.x=-2:2:41 position.y=-2:2:41 (default: FILE's map's)"
    flags.add(parser, "--floor KEY=VALUES", purpose, action="extend", nargs="+")
    add_worker_arguments(parser)


def floor(arguments: argparse.Namespace, document: Document) -> dict[str, Any]:
    """A study's argument `floor`: that of the flag or, for a new study, that of FILE's first coverage map."""
    maps = (cast(Sweep, each).vary for each in document.studies if each.is_coverage_map)
    is_new = any(getattr(arguments, flag, None) for flag in ("vary", "spread", "rank"))
    found = arguments.floor or (is_new and next(maps, None))
    return {"floor": found} if found else {}


def add_target_arguments(group: Any) -> None:
    """The flags that `targets` reads."""
    flags.add(group, "--at-least RESULT=VALUE", 'reach a target: "duration=200 ms"')
    flags.add(group, "--at-most RESULT=VALUE", "stay at or below a target")
    flags.add(group, "--survive", "last the track, or max_duration")


def add_requirement_arguments(parser: argparse.ArgumentParser) -> None:
    examples = '"duration>=20 ms", "threshold<=50" or survive'
    flags.add(parser, "--require RESULT>=VALUE...", f"also meet this: {examples}; repeat it for more")
    flags.add(parser, "--seed N", "of the points that are drawn (default: 0)")
    flags.add_method(parser, RUN_METHODS, "exact, if needed")


def targets(arguments: argparse.Namespace) -> list[Requirement]:
    found = [Requirement("survive")] if arguments.survive else []
    for goal, text in flags.given(arguments, "at_least", "at_most").items():
        result, equals, target = text.partition("=")
        if not equals:
            flag = f"--{goal.replace('_', '-')}"
            raise InputError(f"{flag} “{text[:60]}” has no target. Write {flag} duration=0.2.", "target")
        found.append(Requirement(goal, result, target))
    return found


def makes_new(arguments: argparse.Namespace, flag: str) -> bool:
    """Whether `flag` was given, which makes a new study in place of FILE's."""
    if getattr(arguments, flag) and arguments.study is not None:
        raise InputError(
            f"--study picks a study of FILE, and --{flag} makes a new one. Give only one.", "study"
        )
    return bool(getattr(arguments, flag))


def amended(study: AnyStudy, chosen: dict[str, Any]) -> AnyStudy:
    """`study` with the flags' values. Another result brings in the optimiser that it needs."""
    return replace(study, **({"method": "", **chosen} if study.method == "none" else chosen))


def studies_in(document: Document, kinds: list[str], name: str | None, syntax: str) -> list[Any]:
    """The document's studies of these kinds, or only those called `name`."""
    found = [study for study in document.studies if kind_of(study).name in kinds]
    if not found:
        noun = KINDS[kinds[0]].label.lower()
        raise InputError(f"There is nothing to vary. Give {syntax}, or a FILE that holds a {noun}.", "vary")
    named = [study for study in found if name is None or study.name.casefold() == name.strip().casefold()]
    if not named:
        names = ", ".join(f"“{study.name}”" for study in found)
        raise InputError(f"--study “{str(name)[:60]}” is not in FILE. Choose {names}.", "study")
    return named


def _print_findings(result: StudyResult, arguments: argparse.Namespace) -> None:
    """A complete result's answer and its tables of findings, or with --json those findings."""
    if result.status != "complete":
        return
    if arguments.json:
        track = None if "track" in dict(result.study.fixed) else result.scenario.track
        said = {"message": result.message, "warnings": result.warnings}
        reading = {} if track is None else {"track_reading": reading_text(track)}
        options.print_json({**result.findings, **said, **reading})
        for note in result.findings.get("notes", ()):
            options.note(note)
        return
    say(result.message)
    for _, header, rows in study_figures(result):
        say()
        print_table([[*line, ""] for line in (header, *rows)])


def print_table(lines: list[list[str]]) -> None:
    """The last cell of each line is a remark, and is not aligned."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    say("\n".join("  ".join([*map(str.rjust, line[:-1], widths), line[-1]]).rstrip() for line in lines))


def run_studies(
    studies: Sequence[Study],
    scenario: Scenario,
    arguments: argparse.Namespace,
    show: Callable[[StudyResult, argparse.Namespace], None] = _print_findings,
) -> int:
    """Check all the studies and their outputs, then run each, write its files and `show` it."""
    if len(studies) > 1 and getattr(arguments, "json", False):
        raise InputError(f"--json prints one answer, and FILE has {len(studies)}. Add --study NAME.", "study")
    first, *others = (study.unused(scenario) for study in studies)
    options.note_doubts(
        arguments, scenario, {k: why for k, why in first.items() if all(k in x for x in others)}
    )
    if arguments.floor and not any(study.floor for study in studies):
        raise InputError(
            "--floor is only for the result covered_share. Choose that, or leave it out.", "floor"
        )
    outputs = _outputs(studies, arguments)
    for study, output in zip(studies, outputs, strict=True):
        study.check(scenario)
        options.check_outputs(output)
    results: list[StudyResult] = []
    for study, output in zip(studies, outputs, strict=True):
        with stoppable_progress() as monitor:
            result = run_study(study, scenario, earlier=results, monitor=monitor, **workers(arguments))
        results.append(result)
        if len(result.data):
            write_files(result, output)
        if len(studies) > 1:
            say(study.name)
        options.warn(result.warnings, scenario)
        show(result, arguments)
        if result.status != "complete":
            say(f"rbcom: {result.message}", sys.stderr)
        if result.status == "stopped":
            break
    return max(map(_exit_status, results))


def write_files(result: StudyResult, arguments: argparse.Namespace) -> None:
    """--csv and --png. Opening the PNG restores the scenario and the study."""
    whole = result.status == "complete"
    if arguments.csv is not None:
        points = study_tables(result)["points"]
        options.write_table(arguments, (points.header, points.rows), whole)
    if arguments.png is not None:
        options.write_image(arguments, study_charts(result), study_document(result), whole)


@contextmanager
def stoppable_progress() -> Iterator[Monitor]:
    """A step whose monitor the first Ctrl-C only cancels, so that finished points are kept."""
    monitor = step()
    if threading.current_thread() is not threading.main_thread():
        yield monitor
        return
    usual = signal.getsignal(signal.SIGINT) or signal.SIG_DFL

    def stop(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)
        monitor.cancel()

    signal.signal(signal.SIGINT, stop)
    try:
        yield monitor
    finally:
        signal.signal(signal.SIGINT, usual)


def _exit_status(result: StudyResult) -> int:
    """A study whose every point was refused is bad input, as its single runs would be."""
    refused = result.status == "failed" and len(result.data) and all(point.refused for point in result.data)
    return 2 if refused else EXIT_STATUS[result.status]


def _outputs(studies: Sequence[Study], arguments: argparse.Namespace) -> list[argparse.Namespace]:
    """The arguments for each study. Of several, each adds its number and name to the files' names."""
    if len(studies) == 1:
        return [arguments]
    options.check_outputs(arguments)
    paths = {flag: Path(name) for flag in ("csv", "png") if (name := getattr(arguments, flag)) is not None}
    outputs = []
    for number, study in enumerate(studies, 1):
        tail = f"-{number}-{file_key(study.name)}"
        names = {flag: str(path.with_stem(path.stem + tail)) for flag, path in paths.items()}
        outputs.append(argparse.Namespace(**vars(arguments) | names))
    return outputs
