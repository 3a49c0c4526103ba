"""The light that a modulated beam brings to a photovoltaic cell."""

from engine.base.compiled import compiled


@compiled
def mean_power(amplitude: float, floor: float) -> float:
    """In W, of symbols that are spread evenly between `floor` and `amplitude` (√W)."""
    return (amplitude * amplitude + amplitude * floor + floor * floor) / 3.0
