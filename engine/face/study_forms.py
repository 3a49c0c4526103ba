"""What the form of a study offers, and how its choices suit each other."""

from collections.abc import Iterable, Sequence

from engine.scenario import GROUPS, Scenario
from engine.studies.fixed import FIXABLE, Fixed, own_values
from engine.studies.study_base import gives
from engine.studies.variables import COVERED, GAIN_RESULTS, PROBES, VARIABLES
from engine.studies.vector_parts import whole_key

VARIED_KEYS = sorted(VARIABLES, key=lambda key: (key in PROBES, GROUPS.index(VARIABLES[key].group)))


def keys_in_use(scenario: Scenario, fixed: Fixed) -> list[str]:
    """Those that make a difference, with the `fixed` values in `scenario`. The numbers come first."""
    unused = scenario.unused(own_values(fixed))
    return [key for key in dict.fromkeys((*VARIED_KEYS, *FIXABLE)) if whole_key(key) not in unused]


def suited(keys: Iterable[str], result: str, required: Sequence[str], method: str) -> tuple[str, str, bool]:
    """The result for `keys`, the method if it gives every result, and whether those need a floor."""
    result = "gain" if result not in GAIN_RESULTS and PROBES.keys() & keys else result
    wanted = result, *required
    return result, method if all(gives(method, each) for each in wanted) else "", COVERED in wanted
