"""`rbcom fit`: the values of parameters with which the model best matches a table of measurements."""

import argparse
from dataclasses import replace

from engine.cli import flags, options
from engine.cli.progress import say, step
from engine.document import Document
from engine.errors import InputError
from engine.files.documents.disk import save_document
from engine.fitting.fitting import fit_model
from engine.fitting.headings import parameter_keys
from engine.fitting.measurements import FitSetup, read_measurements
from engine.fitting.observations import observations_of
from engine.fitting.outcome import FAILED
from engine.fitting.views import view_fit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add(parser, "data DATA", "a table of measurements, or a document that holds one")
    flags.add_scenario(parser)
    flags.add(parser, "--fit KEY...", "a parameter to find; repeat it for more")
    example = '--column "P=output_power_w [mW]", or =none'
    flags.add(parser, "--column HEADING=KEY...", f"what a column holds, by its heading or number: {example}")
    flags.add_outputs(parser, "the fit", "the rows with the fitted values and residuals", "the plots")
    flags.add(parser, "--save F", "write a document with the data, the fit and its values")


def execute(arguments: argparse.Namespace) -> int:
    document, setup = _inputs(arguments)
    for note in observations_of(setup.data).notes:
        options.note(note)
    options.check_outputs(arguments, replace(document, fit=setup))
    monitor = step()
    fit = fit_model(setup.data, setup.keys, document.scenario, monitor=monitor)
    scenario = fit.applied_to(document.scenario) if fit.converged else document.scenario
    whole = fit.status != FAILED
    if arguments.csv is not None or arguments.png is not None:
        view = view_fit(setup, scenario, fit, monitor)
        options.write_table(arguments, view.points_table(), whole)
        if arguments.png is not None:
            options.write_image(arguments, view.charts, Document(scenario, fit=setup, fit_result=fit), whole)
    if arguments.save is not None:
        saved = replace(document, scenario=scenario, fit=setup, fit_result=fit)
        save_document(options.place_for(arguments.save, whole=whole), saved, monitor)
    if arguments.json:
        for warning in fit.warnings:
            options.note(warning)
        options.print_json(fit.summary())
    else:
        say(fit)
    return 0 if whole else 1


def _inputs(arguments: argparse.Namespace) -> tuple[Document, FitSetup]:
    """Without --fit, the parameters are those that the document names."""
    stored = arguments.data.lower().endswith((".toml", ".png")) or arguments.data.startswith("preset:")
    if stored and arguments.file is not None:
        raise InputError("DATA is a document, which brings its own scenario. Give the table first.", "DATA")
    if stored:
        arguments.file = arguments.data
    document = options.read_document(arguments)
    kept = document.fit
    if stored and kept is None:
        raise InputError(f"{arguments.data} holds no measurements. Give a table before it.", "DATA")
    data = kept.data if stored and kept else read_measurements(arguments.data, step())
    keys = parameter_keys(
        [key for keys in arguments.fit for key in keys.split(",")] or (kept.keys if kept else [])
    )
    if not keys:
        raise InputError("Name a parameter to find, as in --fit pump_efficiency.", "--fit")
    uses = {heading: use for heading, _, use in (each.rpartition("=") for each in arguments.column)}
    if "" in uses:
        raise InputError("Write --column HEADING=KEY, as in --column Pump=pump_power.", "--column")
    return document, FitSetup(data.assigned(uses), keys)
