"""A study's points as a few arrays, so that 100,000 of them are quick to plot, to store and to free."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array, Mask
from engine.laser.results import LASER_END, LASER_RESULTS
from engine.messages import for_json, from_json, worded
from engine.optimise.schedule import SOUND
from engine.studies.variables import ESTIMATED_RESULTS, STUDY_RESULTS, result_name

Values = tuple[float | None, ...]  # one for each of a study's keys
RowNumbers = NDArray[np.intp]

# What a cell holds. The number of a TEXT is its place among the table's `texts`, which are JSON.
ABSENT, NONE, FLOAT, INTEGER, TEXT = range(5)
ERROR, REFUSED, PART = OWN_COLUMNS = ("error", "refused", "part")  # the others are a point's summary
_DECODER = json.JSONDecoder(object_hook=from_json)

INTERPOLATED = "interpolated"  # the part of a coverage map that had no run
PROOF = "proof"  # the part of a study that replaces an estimate
_ROUNDING = 1e-9  # of a result: differences below this come from the arithmetic
_ENDLESS = ("frames", "duration_s", "delivered_s", "throughput_bits", "upper_bound_bits")  # infinite at rest
_WITHOUT_BEAM = {  # what stands in where a link without a beam has no number
    "steady_rate_bps": 0.0,
    "max_range_m": 0.0,
    "max_detuning_hz": 0.0,
    "threshold_power_w": math.inf,
    "margin_db": -math.inf,
    "late_power_w": 0.0,
    "peak_power_w": 0.0,
    "bits_before_takeover": 0.0,
}
_LASER_ENDS = {
    "no_beam": "No beam forms at the start.",
    "out_of_view": "One end loses the other before any {}.",
    "min_range": "The receiver reaches the transmitter before any {}.",
    "track_end": "The track ends before any {}.",
}
_LASER_EVENTS = ("takeover_s", "settling_s")  # infinite if the laser was followed for as long as they take


@dataclass(frozen=True, slots=True)
class Point:
    """One run of a study.

    Attributes:
        values: One for each of the study's keys, in that key's unit. None is "off".
        summary: The scalars of `Result.summary`. With an `error`, it holds what was found before.
        error: Why the run failed; else empty.
        refused: Whether that error lies in the input.
    """

    values: Values
    summary: Mapping[str, Any]
    error: str = ""
    refused: bool = False

    @property
    def no_beam(self) -> bool:
        """Whether the pump is below the threshold."""
        return self.summary.get("end_reason") == "below_threshold"

    @property
    def never_ends(self) -> bool:
        """Whether the receiver is at rest, with no time limit."""
        return self.summary.get("end_reason") == "never"

    def problem(self, result: str) -> str:
        """Why this point failed or has no `result`; empty if all is well."""
        if self.error or self.summary.get(result) is not None or result not in STUDY_RESULTS:
            return self.error
        if result in LASER_RESULTS:
            why = _LASER_ENDS.get(self.summary.get(LASER_END, ""), "The laser's run has no {}.")
            return why.format(result_name(result))
        if self.never_ends:
            return worded("The receiver is at rest, so the link never ends. Set {max_duration}.")
        if result == "gain":
            return worded("The gain is too large for a number. Choose the result {gain_db}.")
        return f"{STUDY_RESULTS[result].label} does not apply here. {self.summary.get('explanation', '')}"


@dataclass(frozen=True, eq=False)
class PointTable:
    """A row for each point. Indexing makes a `Point`; the other methods work on whole columns."""

    values: Array  # a column for each varied key; NaN where it is off
    names: tuple[str, ...]  # of the columns of `numbers` and `tags`
    numbers: Array
    tags: NDArray[np.uint8]
    texts: Sequence[str]

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, row: int | np.intp) -> Point:
        cells = zip(self.names, self.tags[row].tolist(), self.numbers[row].tolist(), strict=True)
        summary = {name: self._decoded(tag, number) for name, tag, number in cells if tag != ABSENT}
        error, refused, _ = (summary.pop(name, "") for name in OWN_COLUMNS)
        return Point(_as_values(self.values[row].tolist()), summary, error, bool(refused))

    def __iter__(self) -> Iterator[Point]:
        return map(self.__getitem__, range(len(self)))

    def __eq__(self, other: object) -> bool:
        if self is other or not isinstance(other, PointTable):
            return self is other
        arrays = ((getattr(self, name), getattr(other, name)) for name in ("values", "tags", "numbers"))
        alike = (len(self), self.names, self.texts) == (len(other), other.names, other.texts)
        return alike and all(np.array_equal(*pair, equal_nan=True) for pair in arrays)

    def __hash__(self) -> int:
        return hash((len(self), self.names))

    def take(self, rows: RowNumbers | Mask) -> "PointTable":
        return replace(self, values=self.values[rows], numbers=self.numbers[rows], tags=self.tags[rows])

    def all_values(self) -> Iterator[Values]:
        return (_as_values(row.tolist()) for row in self.values)

    def column(self, name: str) -> Array:
        """NaN where a point has no number for it."""
        tags, numbers = self._cells(name)
        return np.where((tags == FLOAT) | (tags == INTEGER), numbers, np.nan)

    def judged(self, result: str) -> Array:
        """`result` as goals and targets see it. What never ends, or never comes, is infinite.

        A failure has no value, and nor has a result that is missing because the link ended or never began.
        """
        values = self.column(result)
        if result in _ENDLESS:
            values[self.never_ends] = math.inf
        if result in _LASER_EVENTS:
            values[np.isnan(values) & self.has(LASER_END, "duration")] = math.inf
        return np.where(self.failed, np.nan, values)

    def measured(self, result: str) -> Array:
        """As `judged`, but for a distribution or a plot, in which a link without a beam has a place too."""
        values = self.judged(result)
        dark = (self.no_beam | self.has(LASER_END, "no_beam")) & ~self.failed
        return np.where(dark & np.isnan(values), _WITHOUT_BEAM.get(result, np.nan), values)

    def commonest(self, name: str, most: int) -> list[Any]:
        """The texts of a column, or its lists of them, by how many points have each."""
        tags, numbers = self._cells(name)
        places, counts = np.unique(numbers[tags == TEXT], return_counts=True)
        return [self._decoded(TEXT, place) for place in places[np.argsort(-counts, kind="stable")[:most]]]

    def has(self, name: str, *words: str) -> Mask:
        """Whether a column of a few recurring words holds one of these."""
        tags, numbers = self._cells(name)
        places = [n for n in np.unique(numbers[tags == TEXT]) if self._decoded(TEXT, n) in words]
        return (tags == TEXT) & np.isin(numbers, places)

    @property
    def failed(self) -> Mask:
        return self._cells(ERROR)[0] != ABSENT

    @property
    def no_beam(self) -> Mask:
        return self.has("end_reason", "below_threshold")

    @property
    def never_ends(self) -> Mask:
        return self.has("end_reason", "never")

    @property
    def unsettled(self) -> Mask:
        """Whether the optimiser neither converged nor proved its answer."""
        return (self._cells("status")[0] == TEXT) & ~self.has("status", *SOUND, "estimated")

    @property
    def estimated(self) -> Mask:
        return self.has("status", "estimated")

    def error_share(self, result: str = "throughput_bits") -> float:
        """The greatest error of an estimate of `result`, as a share of it."""
        if result not in ESTIMATED_RESULTS:
            return 0.0
        errors, bits = (
            self.column(key)[self.estimated] for key in ("throughput_error_bits", "throughput_bits")
        )
        return float((errors[bits > 0] / bits[bits > 0]).max(initial=0.0))

    def holds(self, *names: str) -> Mask:
        """Whether each point has these results computed, even if only to find that they have no value."""
        return np.logical_and.reduce([~self.failed, *(self._cells(name)[0] != ABSENT for name in names)])

    def rows_of(self, point: Point | None) -> RowNumbers:
        """The row that has the values of `point`, if there is one."""
        return np.flatnonzero((self.values == np.array(point and point.values, float)).all(axis=1))

    def first(self, wanted: Mask) -> Point | None:
        return self[wanted.argmax()] if wanted.any() else None

    def _cells(self, name: str) -> tuple[NDArray[np.uint8], Array]:
        if name not in self.names:
            return np.full(len(self), ABSENT, np.uint8), np.zeros(len(self))
        place = self.names.index(name)
        return self.tags[:, place], self.numbers[:, place]

    def _decoded(self, tag: int, number: float) -> Any:
        if tag == TEXT:
            return _DECODER.decode(self.texts[int(number)])
        return None if tag == NONE else int(number) if tag == INTEGER else number


class PointTableBuilder:
    """Rows are reserved in the order in which they are wanted, and filled in any order."""

    def __init__(self, key_count: int) -> None:
        self.rows: dict[Values, int] = {}
        self.count = 0  # of the rows that are filled
        self._filled = np.zeros(0, bool)
        self._values = np.zeros((0, key_count))
        self._numbers, self._tags = np.zeros((0, 0)), np.zeros((0, 0), np.uint8)
        self._columns: dict[str, int] = {}
        self._texts: dict[str, int] = {}

    def reserve(self, values: Values) -> int:
        return self.rows.setdefault(values, len(self.rows))

    def holds(self, values: Values) -> bool:
        row = self.rows[values]
        return row < len(self._filled) and bool(self._filled[row])

    def empty(self, values: Values) -> None:
        """So that it is computed again."""
        self.count -= self.holds(values)
        self._filled[self.rows[values]] = False

    def fill(self, point: Point, part: str) -> None:
        own = zip(OWN_COLUMNS, (point.error, point.refused, part), strict=True)
        cells = {**point.summary, **{name: value for name, value in own if value}}
        places = [self._columns.setdefault(name, len(self._columns)) for name in cells]
        self._make_room()
        tags, numbers = [ABSENT] * len(self._columns), [0.0] * len(self._columns)
        for place, value in zip(places, cells.values(), strict=True):
            if isinstance(value, float):
                tags[place], numbers[place] = FLOAT, value
            elif value is None:
                tags[place] = NONE
            elif isinstance(value, int | np.integer):
                tags[place], numbers[place] = INTEGER, float(value)
            else:
                tags[place], numbers[place] = TEXT, self._place_of(value)
        row = self.rows[point.values]
        self._values[row], self._tags[row], self._numbers[row] = point.values, tags, numbers
        self._filled[row] = True
        self.count += 1

    def write(self, points: Sequence[Values], columns: Mapping[str, NDArray[Any]]) -> None:
        """Set whole columns, of numbers or of words, for `points`. An empty word is None, as is no number."""
        rows = np.array([self.reserve(values) for values in points], np.intp)
        places = [self._columns.setdefault(name, len(self._columns)) for name in columns]
        self._make_room()
        for place, cells in zip(places, columns.values(), strict=True):
            if cells.dtype.kind == "U":
                words, which = np.unique(cells, return_inverse=True)
                numbers = np.array([self._place_of(word) for word in words.tolist()])[which]
                tags = np.where(cells == "", NONE, TEXT)
            else:
                numbers, tags = cells, np.where(np.isfinite(cells), FLOAT, NONE)
            self._tags[rows, place], self._numbers[rows, place] = tags, np.where(tags == NONE, 0.0, numbers)
        self._values[rows] = np.array(points, float).reshape(len(rows), self._values.shape[1])
        self.count += int((~self._filled[rows]).sum())
        self._filled[rows] = True

    def _place_of(self, text: object) -> int:
        return self._texts.setdefault(json.dumps(for_json(text)), len(self._texts))

    def table(self, rows: Sequence[int] | None = None) -> PointTable:
        """A copy of these `rows`, or of all that are filled."""
        whole = PointTable(self._values, tuple(self._columns), self._numbers, self._tags, tuple(self._texts))
        return whole.take(self._filled if rows is None else np.array(rows, np.intp))

    def _make_room(self) -> None:
        height, width = self._numbers.shape
        more_rows = max(len(self.rows) - height, height // 2) if len(self.rows) > height else 0
        more_columns = len(self._columns) - width
        if more_rows or more_columns:
            self._filled = np.pad(self._filled, (0, more_rows))
            self._values = np.pad(self._values, ((0, more_rows), (0, 0)))
            self._numbers = np.pad(self._numbers, ((0, more_rows), (0, more_columns)))
            self._tags = np.pad(self._tags, ((0, more_rows), (0, more_columns)))


def noise_in(values: Array, error_share: float = 0.0) -> float:
    """The most by which results as large as `values` differ through rounding, or the errors of estimates."""
    return (_ROUNDING + 2 * error_share) * float(np.abs(values[np.isfinite(values)]).max(initial=0.0))


def varies(values: Array, error_share: float = 0.0) -> bool:
    """Whether those of `values` that are not NaN differ by more than `noise_in` them."""
    known = values[~np.isnan(values)]
    return bool(known.size and known.max() > known.min() + noise_in(known, error_share))


def _as_values(row: list[float]) -> Values:
    return tuple(None if math.isnan(value) else value for value in row)
