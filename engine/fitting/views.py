"""All that the Fit tab, a figure, a report or the command shows of a document's fit."""

import re
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from engine.charts.model import Chart
from engine.errors import InputError
from engine.fitting.charts import data_charts, fit_charts
from engine.fitting.headings import ERROR_SUFFIX, PARAMETER_KEYS, RESULT_KEYS, meanings_of
from engine.fitting.measurements import LEFT_ALONE, FitSetup
from engine.fitting.model import Prediction, predict
from engine.fitting.observations import observations_of
from engine.fitting.outcome import FAILED, Fit
from engine.monitor import Monitor
from engine.scenario import Scenario
from engine.studies.variables import quantity_of, result_name


@dataclass(frozen=True, eq=False)
class DataView:
    """How a table's columns were understood, and its points. `problem` is why it cannot be fitted."""

    uses: list[str]
    units: list[str]  # in which each column is read
    charts: list[Chart] = field(default_factory=list)
    notes: tuple[str, ...] = ()
    problem: str = ""
    parameters: ClassVar = {key: quantity_of(key).label for key in PARAMETER_KEYS}  # that can be found
    choices: ClassVar = {  # what a column can hold, in groups, with their labels
        "": {LEFT_ALONE: "Left alone"},
        "Measured": {key: quantity_of(key).label for key in RESULT_KEYS},
        "Set in each row": parameters,
        "Errors": {key + ERROR_SUFFIX: f"Error of {result_name(key)}" for key in RESULT_KEYS},
    }


@dataclass(frozen=True, eq=False)
class FitView:
    fit: Fit
    charts: list[Chart]
    at_rows: Prediction | None  # None if the fit failed

    def points_table(self) -> tuple[list[str], list[list[Any]]]:
        """The rows in the keys' own units, with the fitted values and residuals. It reads back as data."""
        data = self.fit.observations
        columns: dict[str, Any] = {key: [each[key] for each in data.settings] for key in data.set_keys}
        for number, key in enumerate(data.results):
            found = {"": data.values[:, number], ERROR_SUFFIX: data.errors[:, number]}
            if self.at_rows is not None:
                found["_fitted"] = self.at_rows.values[:, number]
                found["_residual"] = found[""] - found["_fitted"]
            for end, values in found.items():
                if not np.isnan(values).all():
                    columns[key + end] = [None if np.isnan(each) else each for each in values.tolist()]
        return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]

    def units(self) -> list[str]:
        """Of the columns of `points_table`."""
        return [
            quantity_of(re.sub("_(error|fitted|residual)$", "", key)).unit for key in self.points_table()[0]
        ]


def view_data(setup: FitSetup) -> DataView:
    meanings = meanings_of(setup.data)
    uses = [each.use for each in meanings]
    given = {each.use: each.unit for each in meanings if each.key}
    units = [
        each.unit or given.get(each.key) or (each.key and quantity_of(each.key).unit) for each in meanings
    ]
    try:
        data = observations_of(setup.data)
    except InputError as error:
        return DataView(uses, units, problem=str(error))
    return DataView(uses, units, data_charts(setup.data), data.notes)


def view_fit(setup: FitSetup, scenario: Scenario, stored: Fit | None, monitor: Monitor) -> FitView:
    """The `stored` fit if it is still the right one, and otherwise a new one."""
    fit = stored
    if fit is None or not fit.is_for(setup, scenario):
        from engine.fitting.fitting import fit_model  # SciPy is slow to import

        fit = fit_model(setup.data, setup.keys, scenario, monitor=monitor)
    data, at_rows = fit.observations, None
    if fit.status != FAILED:
        monitor.report("Drawing the fit")
        at_rows = predict(fit.start, [{**each, **fit.best} for each in data.settings], data.results, monitor)
    return FitView(fit, fit_charts(fit, at_rows, monitor), at_rows)
