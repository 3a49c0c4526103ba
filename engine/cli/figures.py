"""`rbcom figures`: every data panel of the paper."""

import argparse
import sys
from pathlib import Path

from tqdm import tqdm

from engine.cli import options, studies
from engine.errors import InputError
from engine.files.atomic import check_writable
from engine.scenario import Scenario
from engine.studies.figures import run_panels
from engine.studies.paper import PANEL_KEYS, PANELS
from engine.studies.placement import scheduler_address, worker_count


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", help="gets a PNG and a CSV for each panel")
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="change a parameter from the paper's"
    )
    parser.add_argument(
        "--decimal-comma", action="store_true", help="with semicolons between the CSV's cells"
    )
    studies.add_worker_arguments(parser)
    parser.set_defaults(file=None, layout=[])


def execute(arguments: argparse.Namespace) -> int:
    scenario = options.read_document(arguments).scenario
    _check_settings(scenario.differences(Scenario()))
    worker_count(arguments.workers)
    if arguments.scheduler is not None:
        scheduler_address(arguments.scheduler)
    folder = _prepare_folder(arguments.folder)
    with studies.stoppable_progress() as monitor:
        panels = run_panels(
            scenario, workers=arguments.workers, scheduler=arguments.scheduler, monitor=monitor
        )
        for panel, result in panels:
            if result.status != "complete":
                tqdm.write(f"rbcom: Fig. {panel.figure} was not written. {result.message}", file=sys.stderr)
                return studies.EXIT_STATUS[result.status]
            png = folder / f"{panel.stem}.png"
            studies.write_files(result, png.with_suffix(".csv"), png, arguments.decimal_comma)
            tqdm.write(f"{png}  {panel.study.name}. {result.message}")
    return 0


def _check_settings(changed: list[str]) -> None:
    for key in changed:
        if key in PANEL_KEYS:
            raise InputError(
                f"--set {key} has no effect: the figures set it themselves. Use `rbcom sweep` to change it.",
                key,
            )


def _prepare_folder(name: str) -> Path:
    folder = Path(name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"FOLDER = “{name}” cannot be made: {error.strerror}. Choose another.", "folder"
        ) from None
    for panel in PANELS:
        for suffix in ("png", "csv"):
            check_writable(folder / f"{panel.stem}.{suffix}", "FOLDER")
    return folder
