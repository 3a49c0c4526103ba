"""The link budget: what a round trip gains and loses, how far the beam is from its threshold, and where.

Everything is worked in logarithms, so a loss whose factor underflows is still a finite number of decibels.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from engine.base.units import format_quantity, round_figure
from engine.link.cavity import Cavity
from engine.link.losses import losses_by_cause
from engine.loss.model import FARTHEST
from engine.physics.air import DB_PER_NEPER
from engine.physics.gain import LEAST_RETENTION, log_gain
from engine.scenario import PARAMETERS, Scenario

STAGES = (
    "diffraction out", "air out", "splitter", "cell", "diffraction back", "air back",
    "optics", "converter", "gain", "modulator",
)  # fmt: skip
OUTSIDE_THE_TABLE = "No beam forms outside the loss's table."
_MOST_LISTED = 4  # ranges


@dataclass(frozen=True)
class RoundTrip:
    """One pass round the cavity, from the modulator, which `sent` watts leave, and back to it.

    `steps` holds each stage's gain in dB, in the order in which the light meets them. A loss is negative,
    and a stage that is off is left out. With no beam, `sent` is 0 and the gain is the small-signal gain.
    """

    distance: float
    detuning: float
    sent: float
    steps: dict[str, float]
    small_signal_gain: float

    @property
    def net(self) -> float:
        """The dB by which the beam grows in this round trip."""
        return math.fsum(self.steps.values())

    @property
    def loss(self) -> float:
        """The dB lost between the modulator and the gain medium."""
        return -self.level_before("gain")

    @property
    def margin(self) -> float:
        return self.small_signal_gain - self.loss

    def level_before(self, stage: str) -> float:
        """The level (dB over `sent`) of the light that reaches `stage`, which may be one that is off."""
        return math.fsum(self.steps.get(each, 0.0) for each in STAGES[: STAGES.index(stage)])

    def power_before(self, stage: str) -> float:
        return self.sent * 10 ** (self.level_before(stage) / 10) if self.sent else 0.0


def round_trip(
    cavity: Cavity,
    distance: float,
    sent: float,
    detuning: float = 0.0,
    converted: bool = False,
    next_sent: float | None = None,
) -> RoundTrip:
    """The converter acts if `converted`. With `next_sent` (W), the modulator dims the echo to that."""
    scenario, pump, saturation = cavity.scenario, cavity.constants.pump, cavity.saturation(detuning)
    shares = cavity.losses(distance)
    losses = losses_by_cause(scenario, shares, distance)
    out, back = -DB_PER_NEPER * shares.log_out + 0.0, -DB_PER_NEPER * shares.log_back + 0.0
    air = sum(losses.get(cause, 0.0) for cause in ("attenuation", "haze", "rain")) / 2
    met = (out, air, losses["splitter"], losses.get("cell", 0.0), back, air, scenario.optics_loss)
    steps = {
        stage: -loss
        for stage, loss in zip(STAGES, (*met, converted * scenario.compensation_loss), strict=False)
        if loss or stage.startswith("diffraction")
    }
    returned = sent * 10 ** (math.fsum(steps.values()) / 10)
    steps["gain"] = DB_PER_NEPER * log_gain(returned, pump, saturation)
    if sent and next_sent:
        steps["modulator"] = min(10 * math.log10(next_sent / sent) - math.fsum(steps.values()), 0.0)
    return RoundTrip(distance, detuning, sent, steps, DB_PER_NEPER * pump / saturation)


def margin(cavity: Cavity) -> float:
    """The small-signal gain less the round-trip loss (dB), at the start and at the line's centre."""
    return DB_PER_NEPER * (cavity.constants.pump / cavity.saturation(0.0) + cavity.start_losses.log_retention)


def working_ranges(cavity: Cavity) -> list[list[float | None]]:
    """The intervals (m) in which the margin is above 0, from `min_range` outwards. None is no far edge."""
    least, ranges = cavity.scenario.min_range, cavity.working_ranges.tolist()
    return [[max(near, least), far if far < FARTHEST else None] for near, far in ranges if far >= least]


def greatest_range(cavity: Cavity) -> float | None:
    """The far edge (m) of the working range that holds the start, or else of the nearest; None if none is."""
    nearest = _nearest_working_range(cavity, cavity.motion.initial_range)
    return nearest[1] if nearest and nearest[1] < FARTHEST else None


def _nearest_working_range(cavity: Cavity, distance: float) -> list[float] | None:
    ranges: list[list[float]] = cavity.working_ranges.tolist()
    return min(ranges, key=lambda edges: max(edges[0] - distance, distance - edges[1]), default=None)


def greatest_detuning(cavity: Cavity) -> float | None:
    """The detuning (Hz) at which the pump power is the threshold, at the start; None if no beam forms."""
    start = cavity.motion.initial_range
    if not cavity.stable_power(start):
        return None
    excess = cavity.scenario.pump_power / cavity.threshold_power(start) - 1
    return cavity.scenario.linewidth / 2 * math.sqrt(max(excess, 0.0))


def largest_loss(cavity: Cavity, distance: float) -> tuple[str, float, float]:
    """The name of the round trip's largest loss, its dB, and those of all the losses."""
    scenario = cavity.scenario
    losses = losses_by_cause(scenario, cavity.losses(distance), distance)
    cause = max(losses, key=losses.__getitem__)
    names = {
        "diffraction": scenario.loss.name,
        "attenuation": "the air's attenuation",
        "haze": haze_name(scenario),
        "splitter": "the splitter",
        "cell": "the charging cell",
        "optics": "the optics",
    }
    return names.get(cause, cause), losses[cause], sum(losses.values())


def haze_name(scenario: Scenario) -> str:
    return "fog" if (scenario.visibility or math.inf) < 1000 else "haze"


def no_beam_sentence(cavity: Cavity) -> str:
    """Why no beam forms at the start: the largest loss, the pump power that would do, and any dead zone."""
    scenario, distance = cavity.scenario, cavity.motion.initial_range
    name, largest, total = largest_loss(cavity, distance)
    threshold = cavity.threshold_power(distance)
    zone = "".join(f" {each}" for each in dead_zone_sentences(cavity, distance))
    if threshold == math.inf:
        return OUTSIDE_THE_TABLE + zone
    enough = round_figure(threshold * (1 + 1e-11), 3, up=True)  # the threshold itself will not do
    cause = (
        f"the pump power, {format_quantity(scenario.pump_power, 'W', 6)}, is not above the "
        f"{format_quantity(threshold, 'W', 6)} threshold"
    )
    remedy = f"A pump power of {format_quantity(enough, 'W')} would form one."
    if cavity.retention(distance) < LEAST_RETENTION:
        cause, remedy = "no light to speak of comes back", "No pump power would form one."
    elif enough > PARAMETERS["pump_power"].maximum:
        remedy = "No pump power within its range would form one."
    return (
        f"No beam forms: {cause}. The largest loss is {name}, {decibel_digits(largest)} dB of the "
        f"round trip's {decibel_digits(total)} dB. {remedy}{zone}"
    )


def decibel_digits(decibels: float) -> str:
    return f"{decibels:,.0f}" if 1000 <= decibels < 1e9 else f"{decibels:.3g}"


def ranges_text(ranges: Iterable[Sequence[float | None]]) -> str:
    """Such as “from 1 m to 2 m, and from 5 m outwards”, where a far edge is None. Empty for no ranges."""
    spans = [
        f"from {format_quantity(near or 0.0, 'm', 4)} "
        + (f"to {format_quantity(far, 'm', 4)}" if far else "outwards")
        for near, far in ranges
    ]
    if len(spans) > _MOST_LISTED:
        spans[_MOST_LISTED - 1 :] = [f"in {len(spans) - _MOST_LISTED + 1} more ranges"]
    return ", and ".join(spans)


def dead_zone_sentences(cavity: Cavity, distance: float) -> list[str]:
    """That a receiver at `distance` (m) is in a dead zone, if it is, and the nearest working range."""
    if not cavity.loss.has_dead_zones or cavity.stable_power(distance) > 0:
        return []
    fact = f"At {format_quantity(distance, 'm')} the receiver is in a dead zone"
    if (nearest := _nearest_working_range(cavity, distance)) is None:
        return [f"{fact}, and this pump power leaves no working range."]
    edges = [max(edge, cavity.scenario.min_range) for edge in nearest]
    return [f"{fact}: the nearest working range is {ranges_text([edges])}."]
