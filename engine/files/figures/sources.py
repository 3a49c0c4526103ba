"""The results that figures and reports draw on: found among those at hand, or computed once."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from engine.document import Document
from engine.errors import InputError
from engine.figures.figure import Run
from engine.figures.renaming import by_name
from engine.link.link import link_within
from engine.monitor import Monitor
from engine.optimise.comparison import check_stored
from engine.optimise.methods import METHODS, OWN, frame_limit, optimise_link, replayed_schedule
from engine.results import Result
from engine.scenario import Scenario
from engine.studies.points import StudyResult
from engine.studies.runner import run_study
from engine.studies.stored import paired, stale_reason
from engine.symbols.settings import SymbolSettings

if TYPE_CHECKING:
    from engine.fitting.measurements import FitSetup
    from engine.fitting.views import FitView
    from engine.laser.views import LaserView
    from engine.symbols.outcome import SymbolRun

_QUICK_SYMBOLS = 20_000_000  # up to this many are simulated unasked

# Under (scenario, method) a Result, under (scenario, method, settings) a SymbolRun, and under
# (scenario, the laser's settings) a LaserView, and under (scenario, a fit's setup) a FitView.
Known = dict[tuple[Any, ...], Any]


class NotComputed(InputError):
    """A result that takes long, and is computed only on request."""


@dataclass(eq=False)
class Sources:
    """A document's results. `known` grows with whatever is computed, and so do the `document`'s own."""

    document: Document
    monitor: Monitor
    compute: bool = False  # studies, SPCA and long simulations too
    known: Known = field(default_factory=dict)
    workers: int | None = None
    scheduler: str | None = None
    computed_studies: dict[str, StudyResult] = field(default_factory=dict)  # none runs twice, even if failed

    def _key(self, scenario: Scenario, method: str) -> tuple[Any, ...]:
        """What the user's schedule gives is known by that schedule, since it may be edited."""
        return scenario, self.document.schedule if method == OWN else method

    def _recalled(self, key: tuple[Any, ...], compute: Callable[[], Any]) -> Any:
        self.known[key] = found = self.known.pop(key, None) or compute()  # last, as the most recently used
        return found

    def scenario_of(self, run: Run) -> Scenario:
        pins = by_name(self.document.pins)
        if run.pin and run.pin not in pins:
            raise InputError(f"No pinned run is named “{run.pin}”.", "pin")
        return (pins[run.pin] if run.pin else self.document).scenario.with_values(run.values())

    def result(self, scenario: Scenario, method: str = "exact") -> Result:
        return self._recalled(self._key(scenario, method), lambda: self._run(scenario, method))

    def result_of(self, run: Run) -> Result:
        result = self.result(self.scenario_of(run), run.method)
        schedule = result.schedule
        if not run.replayed or schedule is None:
            return result
        return Result(result.link, replayed_schedule(result.link, schedule, self.monitor))

    def symbols(self, scenario: Scenario, method: str, settings: SymbolSettings) -> "SymbolRun":
        from engine.symbols.simulation import simulate_symbols

        def simulate() -> "SymbolRun":
            result = self.result(scenario, method)
            if result.schedule is None:
                raise InputError("This link has no schedule, so there is nothing to send symbols with.")
            if not self.compute and result.link.frame_count * settings.slots > _QUICK_SYMBOLS:
                raise NotComputed("The symbols have not been simulated.")
            return simulate_symbols(result, settings, self.monitor)

        return self._recalled((*self._key(scenario, method), settings), simulate)

    def laser(self, scenario: Scenario) -> "LaserView":
        from engine.laser.views import view_laser

        key = scenario, self.document.laser
        return self._recalled(key, lambda: view_laser(*key, self.monitor))

    def measurements(self) -> "FitSetup":
        if self.document.fit is None:
            raise InputError("The document has no measurements. Load them in the Fit tab.", "measured")
        return self.document.fit

    def fit(self) -> "FitView":
        from engine.fitting.views import view_fit

        scenario, setup = key = self.document.scenario, self.measurements()
        view = self._recalled(key, lambda: view_fit(setup, scenario, self.document.fit_result, self.monitor))
        self.document = replace(self.document, fit_result=view.fit)
        return view

    def study(self, name: str) -> StudyResult:
        """The result for the scenario as it is now, which may be a stopped or failed one."""
        document, studies = self.document, by_name(self.document.studies)
        if (study := studies.get(name)) is None:
            raise InputError(f"No study is named “{name}”.", "study")
        results = paired(document.studies, document.study_results)
        stored = results[number := list(studies).index(name)]
        stale = "It has not been run." if stored is None else stale_reason(stored, study, document.scenario)
        may_run = self.compute and name not in self.computed_studies
        if stored is not None and not stale and (stored.status == "complete" or not may_run):
            return stored
        if not may_run:
            raise NotComputed(f"The study “{name}” has no result for this scenario. {stale}")
        how: dict[str, Any] = {"workers": self.workers, "scheduler": self.scheduler, "monitor": self.monitor}
        found = run_study(study, document.scenario, earlier=document.study_results, **how)
        results[number] = self.computed_studies[name] = found
        self.document = replace(document, study_results=tuple(each for each in results if each is not None))
        self.monitor.check()  # only now, since a stopped study returns the points that it has
        return found

    def _run(self, scenario: Scenario, method: str) -> Result:
        kept = (run.schedule for run in self.document.spca if run.scenario == scenario)
        stored = next((each for each in kept if each.method == method), None)
        slow = METHODS[method].isolated
        if stored is None and slow and not self.compute:
            raise NotComputed(f"{METHODS[method].label} has not been run for this scenario.")
        link = link_within(scenario, self.monitor, frame_limit(method))
        if stored is not None:
            check_stored(link, stored)
        if stored is not None or link.frames is None:
            return Result(link, stored)
        own = self.document.schedule if method == OWN else None
        return Result(link, optimise_link(link, method, schedule=own, monitor=self.monitor, isolated=True))
