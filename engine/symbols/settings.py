"""The choices of a symbol simulation, with their limits."""

from dataclasses import dataclass

from engine.base.fields import declare
from engine.base.parameter import Parameter
from engine.errors import InputError, LimitError
from engine.messages import named, worded

ORDERS = tuple(2**bits for bits in range(1, 17))
MAX_SYMBOLS = 1_000_000_000  # slots times frames
_SAMPLED_FROM = 1_000_000  # frames; a link this long is sampled where it would pass the limit

# fmt: off
SETTINGS = {
    "order": Parameter(
        "PAM order", "M", "", ORDERS[0], ORDERS[-1], "",
        "Number of amplitude levels, evenly spaced from μ_k A_k to A_k. A power of two.",
        key="order", default=4),
    "slots": Parameter(
        "Slots", "", "", 16, 100_000, "",
        "Symbol slots simulated in each frame. More give narrower confidence intervals.",
        key="slots", default=256),
    "seed": Parameter(
        "Seed", "", "", 0, 999_999_999, "",
        "Seed of the random symbols and noise. The same seed gives the same result.",
        key="seed", default=0),
    "extra_noise": Parameter(
        "Extra noise", "", "dB", 0, 300, "",
        "Raises the receiver's noise above the scenario's, to reach a level at which errors occur. "
        "The link and its schedule stay as they are.",
        key="extra_noise", default=0.0),
}
# fmt: on


def parse_setting(key: str, value: object) -> float:
    """The value of one setting, from a number or text. Raises `InputError`."""
    number = float(SETTINGS[key].parse(value) or 0.0)
    if key == "extra_noise":
        return number
    if key == "order" and number not in ORDERS:
        raise InputError(f"order = {number:g}: give a power of two from 2 to {ORDERS[-1]}.", key)
    if not number.is_integer():
        raise InputError(named(key) + f" = {number:.15g}: give a whole number.")
    return int(number)


@dataclass(frozen=True)
class SymbolSettings:
    """How symbols are sent. A bad value raises `InputError`.

    `order` is the number of PAM levels, `slots` the number simulated in each frame, and `seed` seeds the
    symbols and the noise. `extra_noise`, in dB, raises the receiver's noise above the scenario's.
    """

    order: int = declare(4, options={order: str(order) for order in ORDERS})
    slots: int = 256
    seed: int = 0
    extra_noise: float = 0.0

    def __post_init__(self) -> None:
        for key in SETTINGS:
            object.__setattr__(self, key, parse_setting(key, getattr(self, key)))

    def check_size(self, frames: int) -> None:
        """Raise `LimitError` if the slots, and not the link's length, make too many symbols."""
        if frames * self.slots > MAX_SYMBOLS and frames < _SAMPLED_FROM:
            raise LimitError(
                f"slots = {self.slots:,} in each of {frames:,} frames is more than the limit of "
                f"{MAX_SYMBOLS:,} symbols. Use at most {MAX_SYMBOLS // frames:,} slots, "
                + worded("or shorten the link with {max_duration}."),
                "slots",
            )
