"""What the columns of the exported tables hold."""

from engine.results.quantities import FRAME_COLUMNS
from engine.results.scalars import SCALARS
from engine.scenario import PARAMETERS

_ENDINGS = {"_bps": "bit/s", "_bits": "bit", "_s": "s", "_db": "dB", "_w": "W", "_hz": "Hz"}


def describe_column(key: str) -> tuple[str, str]:
    """The quantity and its unit. A column that no table declares ends in its unit, if it has one."""
    for table in (FRAME_COLUMNS, SCALARS, PARAMETERS):
        if key in table:
            return table[key].label, table[key].unit
    ending = next((ending for ending in _ENDINGS if key.endswith(ending)), "")
    return key.removesuffix(ending).replace("_", " ").capitalize(), _ENDINGS.get(ending, "")
