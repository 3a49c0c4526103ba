"""The choices of a laser simulation."""

from dataclasses import dataclass
from typing import Literal

from engine.base.fields import declare
from engine.base.parameter import Parameter
from engine.errors import InputError

Start = Literal["stable", "dark"]
STARTS: dict[Start, str] = {
    "stable": "The first beam, at its stable power.",
    "dark": "No light and a fully pumped medium, as after a blockage.",
}
HELD_HELP = (
    "Hold the light down as it leaves, so that the detector gets at most its limit, as when it carries data."
)
# fmt: off
DURATION = Parameter(
    "Duration", "", "s", 1e-12, 1e9, "",
    "How long to follow the laser. If unset, long enough to see it settle.",
    form_unit="ms", form_exponent=-3, key="duration")
# fmt: on


@dataclass(frozen=True)
class LaserSettings:
    """How `simulate_laser` runs. A bad value raises `InputError`.

    Args:
        start: "stable", from Algorithm 1's beam, or "dark", from no light and a fully pumped medium.
        held: Whether the light is held down as it leaves, so that the detector gets at most its limit.
        duration: In seconds, or text with a unit. None lets the simulation choose.
    """

    start: Start = declare("stable", options=STARTS)
    held: bool = declare(False, help=HELD_HELP)
    duration: float | None = declare(None, number=DURATION)

    def __post_init__(self) -> None:
        start = self.start.strip().lower() if isinstance(self.start, str) else None
        if start not in STARTS:
            raise InputError(f"start = “{str(self.start)[:40]}”: give {' or '.join(STARTS)}.", "start")
        if not isinstance(self.held, bool):
            raise InputError(f"held = “{str(self.held)[:40]}”: give true or false.", "held")
        vars(self).update(start=start, duration=DURATION.parse(self.duration))
