"""What differs between several runs, as rows of text."""

from collections.abc import Mapping, Sequence
from typing import Any

from engine.results import Result
from engine.results.scalars import SCALARS
from engine.results.wording import value_text
from engine.scenario import KEYS, LABELS, Scenario


def difference_table(
    scenario: Scenario, pins: Sequence[Any], outcomes: Sequence[Result | str]
) -> tuple[list[str], list[list[str]]]:
    """A label, then a cell for `scenario` and each pin. An outcome that is text says why it has no result."""
    scenarios = [scenario, *(pin.scenario for pin in pins)]
    outcomes = outcomes if pins else []  # a lone run differs from none, and need not be summarised
    pairs, rows = [(each, each.unused(laser=False)) for each in scenarios], []
    for key in KEYS:
        if len({None if key in idle else getattr(each, key) for each, idle in pairs}) > 1:
            rows.append([LABELS[key], *("–" if key in idle else s.value_text(key) for s, idle in pairs)])
    summaries: list[Mapping[str, Any]] = [
        {"end_reason": each} if isinstance(each, str) else each.summary() for each in outcomes
    ]
    for key, scalar in SCALARS.items():
        if not scalar.sweepable or scalar.optional or not any(map(scalar.applies, scenarios)):
            continue
        if len({summary.get(key) for summary in summaries}) > 1:
            cells = ("–" if each.get(key) is None else value_text(scalar, each) for each in summaries)
            rows.append([scalar.label, *cells])
    if len(set(reasons := [summary["end_reason"] for summary in summaries])) > 1:
        rows.append([SCALARS["end_reason"].label, *reasons])
    return ["Quantity", "Current", *(pin.name for pin in pins)], rows
