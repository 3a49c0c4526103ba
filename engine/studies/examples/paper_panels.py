"""The 13 data panels of the paper, as ordinary studies.

The paper is "Design and Performance of Resonant Beam Communications, Part II: Mobile Scenario"
(arXiv:2403.16694). It does not state its curves' speeds and ranges; those here are our choice.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from engine.scenario import Scenario
from engine.studies.points import StudyResult
from engine.studies.runner import run_study
from engine.studies.study_base import parse_fixed
from engine.studies.study_kinds import Sweep
from engine.studies.variables import Vary, variable_name


class PaperPanel(NamedTuple):
    figure: str  # as the paper numbers it, such as "4a"
    study: Sweep
    title: str

    @property
    def stem(self) -> str:
        """A file name that sorts in the paper's order."""
        number = self.figure.rstrip("ab")
        return f"fig{int(number):02}{self.figure[len(number) :]}"


_SPEEDS = Vary("speed", (5, 10, 20))
_RANGES = Vary("initial_range", (1000, 1250, 1500))
_TWO_ANGLES = Vary("direction_angle", (0, 60))
_ANGLES = Vary("direction_angle", (0, 180), 19)
# Optimising the longest links is costly, so these close in on the peak by a list, not by refinement.
_LISTED_ANGLES = Vary(
    "direction_angle", tuple(sorted({*range(0, 181, 10), 85, 88, 91, 91.78, 91.79, 93, 95}))
)
_PUMP_POWERS = Vary(
    "pump_power", (20, 30, 32, 33, 34, 36, 38, 40, 45, 50, 55, 60, 70, 80, 90, *range(100, 401, 20))
)
_PAPERS_MOTION = {"track": None, "compensation_trigger": None, "max_duration": None, "restart_delay": None}
_CAPTION_VALUES = {"pump_power": 200, "initial_range": 1000, "speed": 5, "direction_angle": 0}
PANEL_KEYS = frozenset(_CAPTION_VALUES | _PAPERS_MOTION)  # set by the panels, whatever the scenario says


def _panel(
    figure: str, title: str, result: str, *vary: Vary, fixed: Mapping[str, Any] | None = None, **options: Any
) -> PaperPanel:
    own = parse_fixed(fixed or _CAPTION_VALUES | _PAPERS_MOTION)  # a sweep drops those that it varies
    sweep = Sweep(name=f"Fig. {figure}: {title}", vary=vary, result=result, fixed=own, **options)
    return PaperPanel(figure, sweep, title)


_EFFICIENCY = "energy_efficiency_bits_per_j"
_PEAKED: dict[str, Any] = {"refine": True, "log_result": True}

# fmt: off
PANELS = (
    _panel("3", "gain against detuning", "gain", Vary("detuning", (-300e9, 300e9), 121),
           Vary("relative_intensity", (0.001, 0.1, 1)), fixed={"pump_power": 200}),
    _panel("4a", "frames against angle", "frames", _ANGLES, _SPEEDS, **_PEAKED),
    _panel("4b", "frames against pump power", "frames", _PUMP_POWERS, _SPEEDS),
    _panel("5a", "distance against angle", "distance_m", _ANGLES, _SPEEDS, **_PEAKED),
    _panel("5b", "distance against pump power", "distance_m", _PUMP_POWERS, _SPEEDS),
    _panel("6a", "duration against angle", "duration_s", _ANGLES, _SPEEDS, **_PEAKED),
    _panel("6b", "duration against pump power", "duration_s", _PUMP_POWERS, _SPEEDS),
    _panel("7a", "frames at three ranges", "frames", _PUMP_POWERS, _RANGES, _TWO_ANGLES, refine=True),
    _panel("7b", "distance at three ranges", "distance_m", _PUMP_POWERS, _RANGES, _TWO_ANGLES, refine=True),
    _panel("8", "throughput against pump power", "throughput_bits", _PUMP_POWERS, _SPEEDS),
    _panel("9", "efficiency against pump power", _EFFICIENCY, _PUMP_POWERS, _SPEEDS),
    _panel("10", "throughput against angle", "throughput_bits", _LISTED_ANGLES, _SPEEDS, log_result=True),
    _panel("11", "efficiency against angle", _EFFICIENCY, _LISTED_ANGLES, _SPEEDS),
)
# fmt: on


def run_panels(scenario: Scenario | None = None, **how: Any) -> Iterator[tuple[PaperPanel, StudyResult]]:
    """Each panel as it is done. The optimised ones go first, since their points serve the others too.

    It takes `run_study`'s `workers`, `scheduler` and `monitor`.
    """
    results: list[StudyResult] = []
    # Those that vary the angle are slow, and wait until there are others to draw meanwhile.
    for panel in sorted(PANELS, key=lambda x: ("direction_angle" in x.study.keys, x.study.method == "none")):
        results.append(run_study(panel.study, scenario, earlier=results, **how))
        yield panel, results[-1]


def differences_from_paper(scenario: Scenario) -> list[str]:
    """The names of the values in `scenario` by which the panels would differ from the paper's."""
    own = {*PANEL_KEYS, "transmitter", "compensation_loss", "compensation_delay", "track_smoothing"}
    own.update(PANELS[0].study.unused(scenario))
    return [variable_name(key) for key in scenario.differences(Scenario()) if key not in own]
