"""What differs between several runs, as rows of text."""

from collections.abc import Sequence
from typing import Any

from engine.base.units import format_quantity
from engine.results import Result
from engine.results.quantities import RESULTS
from engine.scenario import KEYS, PARAMETERS, Scenario


def difference_rows(scenarios: Sequence[Scenario], outcomes: Sequence[Result | str]) -> list[list[str]]:
    """A label, then a cell for each run. An outcome that is text says why that run has no result."""
    differing = {key for scenario in scenarios for key in scenarios[0].differences(scenario)}
    rows = [
        [PARAMETERS[key].label if key in PARAMETERS else key.capitalize()]
        + [scenario.value_text(key) for scenario in scenarios]
        for key in KEYS
        if key in differing
    ]
    summaries: list[dict[str, Any]] = [
        {"end_reason": each} if isinstance(each, str) else each.summary() for each in outcomes
    ]
    for key, quantity in RESULTS.items():
        values = [summary.get(key) for summary in summaries]
        if len(set(values)) > 1 and key not in ("gain_overdraw", "upper_bound_bits"):
            cells = ["–" if value is None else format_quantity(value, quantity.unit, 6) for value in values]
            rows.append([quantity.label, *cells])
    if len(set(reasons := [summary["end_reason"] for summary in summaries])) > 1:
        rows.append(["Ended by", *reasons])
    return rows
