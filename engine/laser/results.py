"""The laser's results that studies can sweep, seek and give tolerances."""

from collections.abc import Iterable
from typing import Any

from engine.laser.quantities import SHOWN_RESULTS
from engine.laser.settings import LaserSettings
from engine.monitor import Monitor
from engine.scenario import Scenario

LASER_END = "laser_end_reason"  # tells a result that never comes, "duration", from one that was cut off
_SWEPT = ("takeover_s", "bits_before_takeover", "late_power_w", "settling_s", "peak_power_w")
LASER_RESULTS = {result.key: result for result in SHOWN_RESULTS if result.key in _SWEPT}


def laser_results(scenario: Scenario, keys: Iterable[str], monitor: Monitor | None = None) -> dict[str, Any]:
    """The `keys` of `LASER_RESULTS`, for a chosen duration. Only what they need is computed.

    A result is None if there is no beam, no takeover or no settling, and `LASER_END` then says why its run
    ended. Raises as `simulate_laser` does.
    """
    from engine.laser.simulation import find_takeover, first_run

    starts = {key: LASER_RESULTS[key].start for key in keys}
    found: dict[str, tuple[float | None, str]] = {}  # with why its run ended
    if "takeover_s" in starts:
        free = find_takeover(scenario, monitor)
        found["takeover_s"] = free.time, free.end_reason
    if "bits_before_takeover" in starts:
        held = find_takeover(scenario, monitor, held=True)
        found["bits_before_takeover"] = held.bits, held.end_reason
    for start in {start for key, start in starts.items() if key not in found}:
        summary = first_run(scenario, LaserSettings(start), monitor).summary()
        found = {key: (summary[key], summary["end_reason"]) for key in starts if starts[key] == start} | found
    cuts = (reason for value, reason in found.values() if value is None and reason != "duration")
    return {key: found[key][0] for key in starts} | {LASER_END: next(cuts, "duration")}
