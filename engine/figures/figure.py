"""What a document keeps of a figure: what to plot and how, but no result. docs/figures.md has the keys."""

import math
from dataclasses import dataclass, field

from engine.base.fields import allowed, check_options, declare
from engine.base.parameter import is_unset
from engine.errors import InputError, LimitError, check_choice
from engine.figures.panel import Panel, one_of
from engine.figures.plot import JOURNAL_SIZES
from engine.optimise.methods import METHODS
from engine.scenario import DECLARATIONS, resolve_key
from engine.symbols.settings import SymbolSettings

MAX_RUNS = 12
_LEGENDS = {"panels": "In each panel", "above": "One, above the panels", "below": "One, below the panels"}


@dataclass(frozen=True, kw_only=True)
class Run:
    """The document's scenario, or the pinned run named `pin`, with `changes` such as "speed=10; angle=30"."""

    name: str = ""  # in the legends; without one, `label`
    pin: str = ""
    changes: str = ""
    method: str = "exact"
    replayed: bool = False  # what the schedule delivers on the true gain, in place of what it claims

    def __post_init__(self) -> None:
        check_choice("method", self.method, METHODS)
        self.values()

    def values(self) -> dict[str, str]:
        pairs = [part.partition("=") for part in self.changes.split(";") if part.strip()]
        for key, equals, _ in pairs:
            if not equals:
                raise InputError(f"“{key.strip()[:60]}” has no value. Write it as speed=10 m/s.", "changes")
        values = {resolve_key(key): value.strip() for key, _, value in pairs}
        for key, value in values.items():
            if DECLARATIONS[key].names_file and not is_unset(value):
                raise InputError(f"A figure cannot read a {key}. Pin a run that has the {key}.", "changes")
        return values

    @property
    def label(self) -> str:
        """What the run is. Its curves are known by this, whatever it is named."""
        changes = (f"{key.replace('_', ' ')} = {value}" for key, value in self.values().items())
        method = METHODS[self.method].label
        parts = [part for part in (self.pin, *changes) if part]
        parts += [] if parts and self.method == "exact" else [method]
        return ", ".join(parts + ["replayed"] * self.replayed)


@dataclass(frozen=True, kw_only=True)
class Figure:
    """The size is that of the whole figure. Every panel draws on the same `runs`."""

    name: str = "Figure"
    caption: str = ""
    width_mm: float = declare(JOURNAL_SIZES["One column"][0], limits=(40, 600))
    height_mm: float = declare(JOURNAL_SIZES["One column"][1], limits=(30, 600))
    columns: int = declare(2, limits=(1, 12))  # the most panels in a row
    font: str = one_of("sans", "serif", "times")
    font_size: float = declare(8.0, limits=(5, 36))  # points
    dpi: int = declare(300, limits=(50, 2400))
    tex: bool = False  # whether text between dollar signs is mathematics
    greyscale: bool = False
    letters: bool = True  # (a), (b), (c), where there are several panels
    grid: bool = True
    symbols: SymbolSettings = field(default_factory=SymbolSettings)
    runs: tuple[Run, ...] = declare((Run(),), counts=range(1, MAX_RUNS + 1))
    panels: tuple[Panel, ...] = declare((Panel(),), counts=range(1, 13))
    legend: str = declare("panels", options=_LEGENDS)

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("A figure needs a name.", "name")
        check_options(self)
        for key in ("width_mm", "height_mm", "dpi", "font_size", "columns"):
            low, high = allowed(self, key).limits
            if not low <= getattr(self, key) <= high:
                raise InputError(f"{key} = {getattr(self, key)}: give {low} to {high}.", key)
        for key in ("panels", "runs"):
            if len(getattr(self, key)) not in (counts := allowed(self, key).counts):
                raise LimitError(f"A figure has 1 to {counts[-1]} {key}.", key)
        labels = [run.label for run in self.runs]
        if twice := next((label for label in labels if labels.count(label) > 1), None):
            raise InputError(f"The run “{twice}” is in the figure already.", "runs")

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        columns = min(self.columns, len(self.panels))
        return math.ceil(len(self.panels) / columns), columns

    def shows(self, prefix: str) -> bool:
        """Whether the key of any panel's plot begins with `prefix`, as "study", "symbol_" or "laser_"."""
        return any(panel.plot.startswith(prefix) for panel in self.panels)
