"""The unit of time stamps that state none. It is inferred only where no other unit is plausible."""

import numpy as np

from engine.base.arrays import Array
from engine.tracks.layout import BARE_CLOCK, SECONDS_IN, UNIT_NAMES
from engine.tracks.remedies import ChoiceNeeded

_UNIX_TIMES = (9.4e8, 4.1e9)  # s: the years 2000 to 2100
_SPREADSHEET_DAYS = (36_500, 73_000)  # the same years
_STEPS = (1e-6, 60.0)  # s between samples
FASTEST_CRAFT = 340.0  # m/s


def infer_time_unit(
    origin: float, elapsed: Array, path_length: float, usual: str | None, title: str
) -> tuple[str, list[str]]:
    """The unit of ascending stamps `origin + elapsed`, and a note on it. Raises `InputError`.

    `usual` is the unit of the device that wrote them, if that is known.
    """
    step = float(np.median(np.diff(elapsed[:10_001])))

    def paced(unit: str) -> bool:
        return _STEPS[0] <= step * SECONDS_IN[unit] <= _STEPS[1]

    if usual and paced(usual) and (usual == "s" or step >= 100):
        return usual, []
    for unit in ("s", "ms", "us", "ns"):
        if _UNIX_TIMES[0] <= origin * SECONDS_IN[unit] <= _UNIX_TIMES[1] and paced(unit):
            return unit, [f"No time unit is given: the stamps were read as Unix time in {UNIT_NAMES[unit]}."]
    may_be_days = _SPREADSHEET_DAYS[0] <= origin <= _SPREADSHEET_DAYS[1] and step < 9e-4
    may_be_milliseconds = step >= 1 and path_length <= FASTEST_CRAFT * elapsed[-1] / 1000
    if not may_be_days and not may_be_milliseconds and step <= 3600:
        return "s", ["No time unit is given: seconds were assumed."]
    units = ["s", "d"] if may_be_days else _likely_units(step)
    likely = units[-1]
    raise ChoiceNeeded.between(
        f"The time unit is unclear: {title} advances by {step:.6g} a row.",
        _readings(*units),
        f"write the unit in the header: “time [{likely}]”",
    )


@np.errstate(all="ignore")
def ask_if_bare_clock(origin: float, elapsed: Array, title: str) -> None:
    """Ask if the stamps `origin + elapsed` may be hhmmss. That matters once they pass a whole minute."""
    stamps = (origin + elapsed).round(6)
    with_milliseconds = 1e6 <= stamps.max(initial=0) < 1e9 and not (stamps % 1).any()
    days, clocks = np.divmod(stamps / (1000 if with_milliseconds else 1), 1e6)
    hours, minutes, seconds = clocks // 1e4, clocks // 100 % 100, clocks % 100
    dated = ((days >= 1e5) & (days < 1e6)) | ((days > 1.9e7) & (days < 2.2e7))  # yymmdd, or yyyymmdd
    fits = (hours < 24) & (minutes < 60) & (seconds < 60) & ((days == 0) | (dated & (days % 100 < 32)))
    if len(stamps) < 2 or not fits.all() or np.ptp(clocks // 100) == 0:
        return
    steps = np.diff(stamps)
    if stamps[0] >= 1000 or np.ptp(np.diff(3600 * hours + 60 * minutes + seconds)) < np.ptp(steps):
        turn = np.flatnonzero(np.diff(clocks // 100))[0]
        raise ChoiceNeeded.between(
            f"The time unit is unclear: {title} goes from {stamps[turn]:.16g} to {stamps[turn + 1]:.16g}.",
            _readings(
                BARE_CLOCK, "s", *(_likely_units(float(step)) if (step := np.median(steps)) >= 10 else [])
            ),
            f"write the unit in the header: “time [{BARE_CLOCK}]”",
        )


def _likely_units(step: float) -> list[str]:
    """For stamps that advance by `step`. The last is the likeliest."""
    return ["s", "ms"] if step < 1000 else ["s", "ms", "us"] if step < 1e6 else ["us", "ns"]


def _readings(*units: str) -> dict[str, dict[str, str]]:
    return {UNIT_NAMES[unit]: {"time_unit": unit} for unit in units}
