"""Named gain media at 1064 nm, which fill a scenario's fields. All have four levels, as eq. (9) assumes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Medium:
    name: str
    values: dict[str, float]  # scenario keys, in SI units
    source: str


def _medium(name: str, saturation_intensity: float, lifetime: float, linewidth: float, source: str) -> Medium:
    values = {"saturation_intensity": saturation_intensity, "gain_lifetime": lifetime, "linewidth": linewidth}
    return Medium(name, values, source)


_DATA_SHEET = (
    "RP Photonics' data: a cross-section of {}e-20 cm² and a line {} nm wide, at 1064 nm. "
    "The saturation intensity is h f / (cross-section × lifetime)."
)
MEDIA = (
    _medium(
        "Nd:YAG (the paper's)", 1.2e7, 230e-6, 120e9, "The paper's values, with Nd:YAG's usual lifetime."
    ),
    _medium("Nd:YAG (data sheet)", 2.90e7, 230e-6, 159e9, _DATA_SHEET.format(28, 0.6)),
    _medium("Nd:YVO4 (data sheet)", 1.82e7, 90e-6, 265e9, _DATA_SHEET.format(114, 1)),
)
