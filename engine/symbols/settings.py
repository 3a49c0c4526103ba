"""The choices of a symbol simulation, with their limits."""

from dataclasses import dataclass, fields, replace

from engine.base.fields import allowed, declare
from engine.base.parameter import Parameter
from engine.errors import InputError, LimitError
from engine.messages import named, worded

ORDERS = tuple(2**bits for bits in range(1, 17))
MAX_SYMBOLS = 1_000_000_000  # slots times frames
_SAMPLED_FROM = 1_000_000  # frames; a link this long is sampled where it would pass the limit


@dataclass(frozen=True)
class SymbolSettings:
    """How symbols are sent. A bad value raises `InputError`.

    `order` is the number of PAM levels, `slots` the number simulated in each frame, and `seed` seeds the
    symbols and the noise. `extra_noise`, in dB, raises the receiver's noise above the scenario's.
    """

    # fmt: off
    order: int = declare(4, options={order: str(order) for order in ORDERS}, number=Parameter(
        "PAM order", "M", "", ORDERS[0], ORDERS[-1], "",
        "Number of amplitude levels, evenly spaced from μ_k A_k to A_k. A power of two."))
    slots: int = declare(256, number=Parameter(
        "Slots", "", "", 16, 100_000, "",
        "Symbol slots simulated in each frame. More give narrower confidence intervals."))
    seed: int = declare(0, number=Parameter(
        "Seed", "", "", 0, 999_999_999, "",
        "Seed of the random symbols and noise. The same seed gives the same result."))
    extra_noise: float = declare(0.0, number=Parameter(
        "Extra noise", "", "dB", 0, 300, "",
        "Raises the receiver's noise above the scenario's, to reach a level at which errors occur. "
        "The link and its schedule stay as they are."))
    # fmt: on

    def __post_init__(self) -> None:
        for key, setting in SETTINGS.items():
            number, whole = float(setting.parse(getattr(self, key)) or 0.0), isinstance(setting.default, int)
            if key == "order" and number not in ORDERS:
                raise InputError(f"order = {number:g}: give a power of two from 2 to {ORDERS[-1]}.", key)
            if whole and not number.is_integer():
                raise InputError(named(key) + f" = {number:.15g}: give a whole number.")
            object.__setattr__(self, key, int(number) if whole else number)

    def check_size(self, frames: int) -> None:
        """Raise `LimitError` if the slots, and not the link's length, make too many symbols."""
        if frames * self.slots > MAX_SYMBOLS and frames < _SAMPLED_FROM:
            raise LimitError(
                f"slots = {self.slots:,} in each of {frames:,} frames is more than the limit of "
                f"{MAX_SYMBOLS:,} symbols. Use at most {MAX_SYMBOLS // frames:,} slots, "
                + worded("or shorten the link with {max_duration}."),
                "slots",
            )


SETTINGS: dict[str, Parameter] = {
    each.name: replace(allowed(SymbolSettings, each.name).number, key=each.name, default=each.default)
    for each in fields(SymbolSettings)
}
