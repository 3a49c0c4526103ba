"""The name, label and unit of every numeric result, from `SCALARS`."""

from engine.link.columns import Quantity
from engine.results.scalars import SCALARS

_NUMBERS = [scalar for scalar in SCALARS.values() if scalar.sweepable]
LINK_RESULTS = {each.key: Quantity(each.label, each.unit) for each in _NUMBERS if each.of_link}
SCHEDULE_RESULTS = {each.key: Quantity(each.label, each.unit) for each in _NUMBERS if each.of_schedule}
RESULTS = LINK_RESULTS | SCHEDULE_RESULTS
