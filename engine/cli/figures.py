"""`rbcom figures`: every data panel of the paper."""

import argparse
import sys
from pathlib import Path

from engine.cli import flags, options, studies
from engine.cli.progress import say, step
from engine.errors import InputError
from engine.files.documents.png import KEYWORD
from engine.files.documents.sharing import study_document
from engine.files.images.painter import Painter
from engine.files.images.sheet import Sheet
from engine.files.images.typesetting import ImageOptions
from engine.files.tables.writing import write_csv
from engine.scenario import Scenario
from engine.studies.examples.paper_panels import PANEL_KEYS, PANELS, run_panels
from engine.studies.kinds.table import study_charts, study_tables
from engine.studies.running.settings import worker_count


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add(parser, "folder FOLDER", "gets a PNG and a CSV for each panel")
    flags.add(parser, "--set KEY=VALUE...", "change a parameter from the paper's")
    flags.add_shared(parser, "--decimal-comma")
    studies.add_worker_arguments(parser)
    parser.set_defaults(file=None, layout=[])


def execute(arguments: argparse.Namespace) -> int:
    scenario = options.read_document(arguments).scenario
    for key in filter(PANEL_KEYS.__contains__, scenario.differences(Scenario())):
        remedy = "Use `rbcom sweep` to change it."
        raise InputError(f"--set {key} has no effect: the figures set it themselves. {remedy}", key)
    where = studies.workers(arguments)
    names = (f"{panel.stem}.{suffix}" for panel in PANELS for suffix in ("png", "csv"))
    folder = options.prepare_folder(arguments.folder, names)
    _check_own(folder)
    with studies.stoppable_progress() as monitor, Painter(worker_count(arguments.workers) > 1) as painter:
        for panel, result in run_panels(scenario, monitor=monitor, **where):
            if result.status != "complete":
                say(f"rbcom: Fig. {panel.figure} was not written. {result.message}", sys.stderr)
                break
            png, table = folder / f"{panel.stem}.png", study_tables(result)["points"]
            write_csv(
                png.with_suffix(".csv"), table.header, table.rows, decimal_comma=arguments.decimal_comma
            )
            painter.save([png], Sheet.of_charts(study_charts(result), ImageOptions()), study_document(result))
            say(f"{png}  {panel.study.name}. {result.message}")
        for warning in painter.finish(step()):
            options.note(warning)
    return studies.EXIT_STATUS[result.status]


def _check_own(folder: Path) -> None:
    """The user did not choose these names, so only an earlier panel's files may be replaced."""
    for panel in PANELS:
        for suffix, sign in ((".png", KEYWORD), (".csv", panel.study.result)):
            if (path := folder / (panel.stem + suffix)).exists() and sign.encode() not in path.read_bytes():
                raise InputError(
                    f"FOLDER = “{folder}” has a {path.name} that is not RBCom's. Move it, or choose another.",
                    "folder",
                )
