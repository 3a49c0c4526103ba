"""Named gain media at 1064 nm, which fill a scenario's fields. All have four levels, as eq. (9) assumes."""

_KEYS = ("saturation_intensity", "gain_lifetime", "linewidth")  # of a scenario, in SI units
_DATA_SHEET = (
    "RP Photonics' data: a cross-section of {}e-20 cm² and a line {} nm wide, at 1064 nm. "
    "The saturation intensity is h f / (cross-section × lifetime)."
)
_TABLE = (
    ("Nd:YAG (the paper's)", (1.2e7, 230e-6, 120e9), "The paper's values, with Nd:YAG's usual lifetime."),
    ("Nd:YAG (data sheet)", (2.90e7, 230e-6, 159e9), _DATA_SHEET.format(28, 0.6)),
    ("Nd:YVO4 (data sheet)", (1.82e7, 90e-6, 265e9), _DATA_SHEET.format(114, 1)),
)
MEDIA = {name: dict(zip(_KEYS, values, strict=True)) for name, values, _ in _TABLE}
SOURCES = {name: source for name, _, source in _TABLE}
