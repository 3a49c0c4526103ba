"""What a design must achieve."""

import re
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Array, Mask
from engine.errors import InputError
from engine.studies.parsing import choice
from engine.studies.point_table import PointTable
from engine.studies.variables import resolve_result, result_name, result_text, target_parameter

MAX_REQUIREMENTS = 100

_SIGNS = {"at_least": ">=", "at_most": "<="}
_COMPARISON = re.compile(r"([^<>=≥≤]*)(>=?|≥|<=?|≤)(.*)", re.DOTALL)


@dataclass(frozen=True)
class Requirement:
    """One thing that a run must achieve.

    Args:
        goal: "at_least", "at_most", or "survive": the link lasts its track or time limit without a drop.
        result: The result to judge, by its key or its first words.
        target: A number in the result's unit, or text with any unit of that kind.
    """

    SYNTAX = "RESULT>=VALUE"

    goal: str
    result: str = "duration_s"
    target: float | None = None

    def __post_init__(self) -> None:
        goal = choice("require", self.goal, (*_SIGNS, "survive"))
        result = resolve_result(self.result) if goal in _SIGNS else "duration_s"
        target = target_parameter(result).parse(self.target) if goal in _SIGNS else None
        vars(self).update(goal=goal, result=result, target=target)

    @classmethod
    def parse(cls, text: str) -> "Requirement":
        """Read `RESULT>=VALUE`, `RESULT<=VALUE` or `survive`."""
        if text.strip().lower() == "survive":
            return cls("survive")
        if (match := _COMPARISON.fullmatch(text)) is None:
            raise InputError(
                f"“{text[:60]}” is no requirement. Write RESULT>=VALUE, RESULT<=VALUE or survive.", "require"
            )
        result = resolve_result(match[1])
        goal = "at_least" if match[2][0] in ">≥" else "at_most"
        return cls(goal, result, target_parameter(result).parse(match[3]))

    @property
    def text(self) -> str:
        """What `parse` reads back exactly."""
        if self.target is None:
            return "survive"
        return f"{self.result} {_SIGNS[self.goal]} {target_parameter(self.result).text(self.target)}"

    @property
    def words(self) -> str:
        """Such as `the duration is at least 20 ms`."""
        if self.target is None:
            return "the link survives to the end"
        target = result_text(self.result, self.target, 10)
        return f"the {result_name(self.result)} is {self.goal.replace('_', ' ')} {target}"

    @property
    def sign(self) -> int:
        """1 if more of the result is better."""
        return -1 if self.goal == "at_most" else 1

    def met(self, points: PointTable) -> Mask:
        """Whether each of `points` meets it. One that failed, or has no value, does not."""
        if self.target is not None:
            return self.sign * points.judged(self.result) >= self.sign * self.target
        ended = points.has("end_reason", "track_end", "max_duration")
        return ended & (points.measured("frames") > 0) & ~(points.measured("longest_outage_s") > 0)

    def shortfall(self, points: PointTable) -> Array:
        """0 where it is met, and else up to 1, the more the further the point is from that."""
        if self.target is None:
            missing = 1 - np.nan_to_num(points.measured("availability")) / np.fmax(points.column("bursts"), 1)
        else:
            with np.errstate(divide="ignore"):
                gap = np.abs(points.measured(self.result) - self.target) / (abs(self.target) or 1.0)
                missing = np.nan_to_num(1 / (1 + 1 / gap), nan=1.0)
        return np.where(self.met(points), 0.0, np.maximum(missing, 1e-12))


def all_met(requirements: tuple[Requirement, ...], points: PointTable) -> Mask:
    """Whether each point ran, and meets every requirement."""
    return np.logical_and.reduce([~points.failed, *(each.met(points) for each in requirements)])
