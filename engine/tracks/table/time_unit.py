"""The unit of time stamps that state none. It is inferred only where no other unit is plausible."""

import numpy as np

from engine.base.arrays import Array
from engine.tracks.layout import SECONDS_IN, UNIT_NAMES
from engine.tracks.remedies import ChoiceNeeded, Remedy

_UNIX_TIMES = (9.4e8, 4.1e9)  # s: the years 2000 to 2100
_SPREADSHEET_DAYS = (36_500, 73_000)  # the same years
_STEPS = (1e-6, 60.0)  # s between samples
_FASTEST_CRAFT = 340.0  # m/s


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
    may_be_milliseconds = step >= 1 and path_length <= _FASTEST_CRAFT * elapsed[-1] / 1000
    if not may_be_days and not may_be_milliseconds and step <= 3600:
        return "s", ["No time unit is given: seconds were assumed."]
    likely = "d" if may_be_days else "ms" if step < 1000 else "us" if step < 1e6 else "ns"
    raise ChoiceNeeded.because(
        f"The time unit is unclear: {title} advances by {step:.6g} a row, which may be seconds, "
        f"{UNIT_NAMES[likely]} or another unit.",
        Remedy("Choose the time unit", {"time_unit": likely}, f"write it in the header: “time [{likely}]”"),
    )
