"""The laser's results that people read. Studies can sweep, seek and give tolerances to `LASER_RESULTS`."""

from collections.abc import Iterable
from dataclasses import dataclass

from engine.laser.settings import Start
from engine.monitor import Monitor
from engine.scenario import Scenario


@dataclass(frozen=True)
class LaserResult:
    key: str
    label: str
    unit: str
    meaning: str
    start: Start  # of the run that gives it


# fmt: off
SHOWN_RESULTS = (
    LaserResult("takeover_s", "Takeover", "s",
                "When new light displaces the first beam, which then has under half of the power.", "stable"),
    LaserResult("late_power_w", "Late power", "W",
                "The laser's mean power over its run's last quarter, long after any takeover.", "stable"),
    LaserResult("late_detuning_hz", "Late detuning", "Hz",
                "The mean detuning of the light, over the run's last quarter.", "stable"),
    LaserResult("late_width_hz", "Late width", "Hz",
                "The RMS width of the spectrum, over the run's last quarter.", "stable"),
    LaserResult("build_up_s", "Build-up", "s",
                "From darkness, the first frame with half the stable power.", "dark"),
    LaserResult("peak_power_w", "Peak power", "W",
                "The strongest frame as the laser switches on from darkness.", "dark"),
    LaserResult("settling_s", "Settling", "s",
                "From darkness, the last frame that is over 5% from the stable power.", "dark"),
    LaserResult("relaxation_hz", "Ringing", "Hz", "The frequency of a small disturbance.", "dark"),
    LaserResult("damping_s", "Damping", "s", "The time in which that ringing falls to 1/e.", "dark"),
)
# fmt: on
LASER_RESULTS = {
    result.key: result
    for result in SHOWN_RESULTS
    if result.key in ("takeover_s", "late_power_w", "settling_s", "peak_power_w")
}


def laser_results(
    scenario: Scenario, keys: Iterable[str], monitor: Monitor | None = None
) -> dict[str, float | None]:
    """The `keys` of `LASER_RESULTS`, for a free beam and a chosen duration. Only what they need is computed.

    A result is None if there is no beam, no takeover or no settling. Raises as `simulate_laser` does.
    """
    from engine.laser.simulation import find_takeover, simulate_laser

    starts = {key: LASER_RESULTS[key].start for key in keys}
    found: dict[str, float | None] = {}
    if "takeover_s" in starts:
        found["takeover_s"] = find_takeover(scenario, monitor)
    for start in {start for key, start in starts.items() if key not in found}:
        summary = simulate_laser(scenario, start, monitor=monitor).summary()
        found = {key: summary[key] for key in starts if starts[key] == start} | found
    return {key: found[key] for key in starts}
