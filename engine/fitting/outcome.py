"""What a fit found, and what can be made of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import Any

import engine
from engine.base.display import Facts, Readable
from engine.errors import InputError
from engine.fitting.measurements import FitSetup
from engine.fitting.observations import Observations, observations_of
from engine.messages import prose
from engine.scenario import Scenario
from engine.studies.points import scenario_with
from engine.studies.spreads import Correlation, Spread
from engine.studies.study_kinds import Tolerance
from engine.studies.variables import VARIABLES, result_text, variable_label

CONVERGED, NOT_IDENTIFIABLE, FAILED = "converged", "not_identifiable", "failed"


@dataclass(frozen=True, repr=False)
class Fit(Readable):
    """What `fit_model` found. Values are by key and in its unit, and None where the data cannot tell them.

    Attributes:
        status: "converged", "not_identifiable" or "failed".
        values: Of the parameters.
        standard_errors: One standard deviation of each.
        intervals: The ends of each one's 95% interval, within its limits.
        correlations: By two keys, as in `correlations["pump_efficiency"]["optics_loss"]`.
        chi_squared: The sum of the squared residuals, each over its error; None with no errors given.
        degrees_of_freedom: The measured values less the parameters that they fix.
        at_limit: The keys whose values rest on a limit.
        verdict: How well the model fits, as a sentence.
        warnings: What the data cannot tell, and other reasons for doubt, as sentences.
    """

    setup: FitSetup
    start: Scenario
    status: str
    best: Mapping[str, float]  # where the search ended, even if the data do not fix it
    values: Mapping[str, float | None]
    standard_errors: Mapping[str, float | None]
    intervals: Mapping[str, tuple[float, float] | None]
    correlations: Mapping[str, Mapping[str, float]]
    chi_squared: float | None
    degrees_of_freedom: int
    at_limit: tuple[str, ...]
    verdict: str
    warnings: tuple[str, ...]
    widening: float = 1.0  # Student's t over the normal quantile, at 95%
    version: str = field(default_factory=lambda: engine.__version__)

    @cached_property
    def observations(self) -> Observations:
        return observations_of(self.setup.data)

    @property
    def converged(self) -> bool:
        return self.status == CONVERGED

    @property
    def has_errors(self) -> bool:
        return None not in self.standard_errors.values()

    @property
    def status_words(self) -> str:
        return self.status.replace("_", " ").capitalize()

    @property
    def message(self) -> str:
        """The warnings and the verdict, as one text."""
        return prose([*self.warnings, self.verdict])

    def applied_to(self, scenario: Scenario) -> Scenario:
        """`scenario` with the fitted values. Raises `InputError` unless the fit converged."""
        if not self.converged:
            raise InputError("The fit gives no values to use. " + self.warnings[0], "fit")
        return scenario_with(scenario, self._rounded)

    @property
    def _rounded(self) -> dict[str, float]:
        """To a thousandth of the errors, which keeps even closely correlated values in step."""
        return {key: float(f"{value:.{self._digits(key) + 2}g}") for key, value in self.best.items()}

    def tolerance(self, **arguments: Any) -> Tolerance:
        """A study of the fit's errors, with their correlations. It takes `Tolerance`'s arguments.

        Its result is by default the throughput or, for a receiver at rest, the threshold range.
        """
        self.applied_to(self.start)
        if not self.has_errors:
            raise InputError(
                "The fit has no standard errors. Measure more rows, or give their errors.", "fit"
            )
        spread = [
            Spread(key, "normal", self._rounded[key], float(f"{self.widening * (error or 0.0):.4g}"))
            for key, error in self.standard_errors.items()
        ]
        pairs = [Correlation(a, b, self.correlations[a][b]) for a, b in combinations(self.values, 2)]
        defaults: dict[str, Any] = {"name": "Uncertainty of the fit", "spread": spread, "correlate": pairs}
        defaults["result"] = "max_range_m" if self.start.motion.at_rest else "throughput_bits"
        return Tolerance(**defaults | arguments)

    def summary(self) -> dict[str, Any]:
        """What `rbcom fit --json` prints."""
        names = "status message values standard_errors intervals correlations chi_squared degrees_of_freedom"
        found = {name: getattr(self, name) for name in names.split()}
        lists = {"at_limit": self.at_limit, "warnings": self.warnings, "notes": self.observations.notes}
        return found | {name: list(each) for name, each in lists.items()}

    def is_for(self, setup: FitSetup | None, scenario: Scenario) -> bool:
        """Whether these would give this fit. What the rows set cannot matter, nor a start that converged."""
        own = {*self.observations.set_keys, *(self.values if self.converged else ())}
        fresh = self.version == engine.__version__ and setup == self.setup
        return fresh and own.issuperset(self.start.differences(scenario))

    def table(self) -> tuple[list[str], list[list[str]]]:
        """A header and a row for each parameter, for people to read. Correlations go by the rows' numbers."""
        keys, paired = list(self.values), list(self.correlations)[:-1]
        header = ["Parameter", "Value", "Standard error", "95% interval"]
        header += [
            f"{'With' if n else 'Correlation with'} {keys.index(key) + 1}" for n, key in enumerate(paired)
        ]
        rows = []
        for number, key in enumerate(keys):
            own = self.correlations.get(key, {})
            earlier = [own.get(other) if keys.index(other) < number else None for other in paired]
            pairs = ["" if r is None else f"{r:+.{3 if abs(r) < 0.999 else 5}f}" for r in earlier]
            rows.append([f"{number + 1}. " * bool(paired) + variable_label(key), *self._texts(key), *pairs])
        return header, rows

    def _texts(self, key: str) -> tuple[str, str, str]:
        """The value, its error and its interval."""
        value, error, ends = self.values[key], self.standard_errors[key], self.intervals[key]
        if value is None:
            return "unknown", "", ""
        text = result_text(key, value, digits := self._digits(key)) + " (limit)" * (key in self.at_limit)
        if error is None or ends is None:
            return text, "unknown", ""
        low, high = (result_text(key, end, digits) for end in ends)
        deviation = f"{100 * error / value:.2g}%" if VARIABLES[key].shown_as_level else roughly(key, error)
        return text, deviation, f"{low.partition(' ')[0]} to {high}"

    def _digits(self, key: str) -> int:
        """Of a value, down to its error's second."""
        value, error = self.values[key], self.standard_errors[key]
        if not (value and error) or VARIABLES[key].shown_as_level:
            return 5
        return min(max(math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 2, 2), 9)

    def _facts(self) -> tuple[Facts, list[str]]:
        rows = [("Status", self.status_words)]
        for key in self.values:
            value, error, ends = self._texts(key)
            rows.append((variable_label(key), f"{value} ± {error}   (95%: {ends})" if ends else value))
        rows += [
            ("Correlation", f"{self.correlations[a][b]:+.5f} of {a} with {b}")
            for a, b in combinations(self.correlations, 2)
        ]
        return rows, [*self.warnings, self.verdict]


def roughly(key: str, value: float) -> str:
    return result_text(key, float(f"{value:.2g}"))
