"""What a laser simulation found."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.base.display import Facts, Readable
from engine.laser.quantities import SHOWN_RESULTS
from engine.laser.refinement import LateSpectrum, late_figures
from engine.laser.settings import LaserSettings
from engine.laser.solver.record import MOMENT, LaserLog
from engine.laser.theory import Response
from engine.laser.wording import CAVEAT, result_rows
from engine.link.cavity import Cavity
from engine.scenario import Scenario

_RESULTS = (*(each.key for each in SHOWN_RESULTS), "stable_power_w", "edge_share")


@dataclass(frozen=True, eq=False, repr=False)
class LaserRun(Readable):
    """What `simulate_laser` found, in SI units. Powers are at the modulator, and are means over a frame.

    Attributes:
        duration: How long the laser was followed, in seconds.
        end_reason: `duration`, `track_end`, `min_range`, `out_of_view`, `no_beam`, or `work` if a chosen
            duration was cut to keep it quick.
        no_beam: Why no beam forms, or nothing.
        warnings: Those of a run of its scenario.
    """

    scenario: Scenario
    settings: LaserSettings
    cavity: Cavity | None = None
    record: LaserLog = None
    duration: float = 0.0
    end_reason: str = "no_beam"
    bits_before_takeover: float | None = None
    no_beam: str = ""
    late: LateSpectrum | None = None
    warnings: tuple[str, ...] = ()

    def summary(self) -> dict[str, Any]:
        """The object that `rbcom laser --json` prints. A result that does not exist, or apply, is None."""
        found = {} if self.cavity is None else self._results(self.cavity)
        return {
            "status": "no_beam" if self.no_beam else "computed",
            "start": self.settings.start,
            "held": self.settings.held,
            "duration_s": self.duration,
            "end_reason": self.end_reason,
            **{key: float(x) if math.isfinite(x := found.get(key, math.inf)) else None for key in _RESULTS},
            "bits_before_takeover": self.bits_before_takeover,
            "late_detuning_range_hz": self.late and self.late.detuning_range,
            "late_width_range_hz": self.late and self.late.width_range,
            "explanation": self.no_beam or CAVEAT,
            "warnings": list(self.warnings),
        }

    def series(self) -> dict[str, Array]:
        """The CSV's columns: the start, then the weakest and strongest frames in each of 2,048 stretches."""
        samples = np.empty(0, MOMENT) if self.no_beam else self.record["samples"].ravel()
        samples = samples[np.unique(samples["time_s"], return_index=True)[1]]
        return {key: samples[key].copy() for key in self.header}

    @property
    def header(self) -> list[str]:
        """The names of the columns of `series` and `rows`."""
        return list(MOMENT.names or ())

    def rows(self) -> Iterator[tuple[float, ...]]:
        """`series`, a row at a time."""
        return zip(*(column.tolist() for column in self.series().values()), strict=True)

    def _results(self, cavity: Cavity) -> dict[str, float]:
        record, response = self.record, Response(cavity)
        time, energy = record["late"][:2]
        found = {
            "late_power_w": energy / time,
            "peak_power_w": record["peak"]["power_w"],
            "relaxation_hz": response.relaxation or math.inf,
            "damping_s": response.damping,
            "stable_power_w": cavity.start_power,
            "edge_share": record["edge"],
        }
        if self.late is not None:
            found["late_detuning_hz"], found["late_width_hz"] = late_figures(self.late.record)
        if self.settings.start == "stable":
            return found | {"takeover_s": record["takeover"]}
        # Ringing that only passes through the stable power does so in less than half its period.
        calm = record["now"]["time_s"] - record["settling"]
        settled = calm > (0.5 / response.relaxation if response.relaxation else 0.0)
        return found | {
            "build_up_s": record["build_up"],
            "settling_s": record["settling"] if settled else math.inf,
        }

    def _facts(self) -> tuple[Facts, list[str]]:
        summary = self.summary()
        return result_rows(summary), [summary["explanation"], *self.warnings]
