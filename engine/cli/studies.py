"""What `rbcom sweep`, `seek` and `figures` share."""

import argparse
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from engine.cli import options
from engine.document import Document
from engine.errors import InputError
from engine.files.atomic import PathLike
from engine.files.images import save_image
from engine.files.tables import write_csv
from engine.monitor import Monitor
from engine.scenario import Scenario
from engine.studies.charts import file_key, study_chart
from engine.studies.points import StudyResult, check_applicable
from engine.studies.runner import run_study
from engine.studies.study import Seek, Study, Sweep

Kind = TypeVar("Kind", Sweep, Seek)

EXIT_STATUS = {"complete": 0, "failed": 1, "stopped": 130}


def add_worker_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=int, metavar="N", help="points at once (default: one for each core)"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at HOST:PORT")


def studies_in(document: Document, kind: type[Kind], name: str | None, syntax: str) -> list[Kind]:
    """The document's studies of one kind, or only those called `name`."""
    found = [study for study in document.studies if isinstance(study, kind)]
    if not found:
        noun = "sweep" if kind is Sweep else "goal seek"
        raise InputError(
            f"There is nothing to vary. Give --vary {syntax}, or a FILE that holds a {noun}.", "vary"
        )
    named = [study for study in found if name is None or study.name.casefold() == name.strip().casefold()]
    if not named:
        names = ", ".join(f"“{study.name}”" for study in found)
        raise InputError(f"--study “{str(name)[:60]}” is not in FILE. Choose {names}.", "study")
    return named


def run_studies(
    studies: Sequence[Study],
    scenario: Scenario,
    arguments: argparse.Namespace,
    show: Callable[[StudyResult], None],
) -> int:
    """Check all the studies and their outputs, then run each, write its files and `show` it."""
    outputs = _outputs(studies, arguments)
    for study, output in zip(studies, outputs, strict=True):
        check_applicable(study, scenario)
        options.check_outputs(output)
    results: list[StudyResult] = []
    for study, output in zip(studies, outputs, strict=True):
        with stoppable_progress() as monitor:
            result = run_study(
                study,
                scenario,
                workers=arguments.workers,
                scheduler=arguments.scheduler,
                earlier=results,
                monitor=monitor,
            )
        results.append(result)
        if result.points:
            write_files(result, output.csv, output.png, arguments.decimal_comma)
        if len(studies) > 1:
            print(study.name)
        show(result)
        if result.status != "complete":
            print(f"rbcom: {result.message}", file=sys.stderr)
        if result.status == "stopped":
            break
    return max(map(_exit_status, results))


def write_files(result: StudyResult, csv: PathLike | None, png: PathLike | None, decimal_comma: bool) -> None:
    """Opening the PNG restores the scenario and the study."""
    if csv is not None:
        write_csv(csv, *result.table(), decimal_comma=decimal_comma)
    if png is not None:
        save_image(png, [study_chart(result).chart], Document(result.scenario, (result.study,)))


@contextmanager
def stoppable_progress() -> Iterator[Monitor]:
    """A progress bar. The first Ctrl-C only cancels its monitor, so that finished points are kept."""
    with options.progress_bar() as monitor:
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
    refused = result.status == "failed" and result.points and all(point.refused for point in result.points)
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
