"""The columns of a table that names none. Their order is believed only where the values agree with it."""

import re
from itertools import pairwise

import numpy as np

from engine.base.arrays import Array
from engine.tracks.layout import TrackLayout
from engine.tracks.remedies import ChoiceNeeded, Remedy
from engine.tracks.table import bodies
from engine.tracks.table.text.cells import is_value
from engine.tracks.table.text.dates import is_date_or_clock
from engine.tracks.table.text.structure import Structure

_MOST_COLUMNS = 8  # beyond which the first must run like a clock
_CREEP = 1e-4  # a row; a first column that changes by less may be a latitude
_UNIX_TIME = 9.4e8  # s: the year 2000


def by_position(table: Structure, layout: TrackLayout, time: int | None, known: bool) -> list[list[int]]:
    """The candidates for time, x, y and z, which is left out if flat. Raises `ChoiceNeeded`.

    Time comes first, unless the layout has a rate or gives `time`. `known` says that the table has a known
    format's shape.
    """
    filled = [column for column in range(table.width) if table.mostly(column, is_value)]
    dated = [column for column in filled if table.mostly(column, is_date_or_clock)]
    order = dated[-1:] + [column for column in filled if column not in dated]
    if time in order[1:]:
        after = order[order.index(time) + 1 :]
        order = [time, *(after if len(after) >= 2 else (c for c in order if c != time and c not in dated))]
    values = np.nan_to_num(np.array([table.numbers(column) for column in order]).T).clip(-1e100, 1e100)
    stamps, position = _poses(values)
    if position is not None:
        if not stamps and layout.rate is None and layout.time is None:
            kind = "KITTI poses, a matrix in each row" if len(order) > 7 else "positions and quaternions"
            raise ChoiceNeeded.because(
                f"It holds {kind}, with no times.",
                Remedy("Give the frame rate", {"rate": 10}, "add a first column of times"),
            )
        return [order[:stamps], *([order[index]] for index in position)]
    in_order = [order[index : index + 1] for index in range(4)]
    if layout.rate is not None and layout.time is None:
        if len(order) <= 3:
            return [[], *in_order[:3]]
        return in_order if _counts(table, order[0]) else [[], order, order, order]
    if len(order) >= 4 and not known and layout.x is None:
        if dated:  # their order is enough
            stamps_as_written = ["".join(row[order[0] : order[0] + 1]) for row in table.sample]
            values[:, 0] = np.unique(stamps_as_written, return_inverse=True)[1]
        if (label := _body_numbers(values)) is not None:
            return [[column] for column in order if column != order[label]][:4]
        _ask_if_one_body(table, order, values)
    if len(order) > 4 and table.names:
        return [order] * 4
    if time is None and not dated and len(order) >= 4 and len(values) > 1:
        waits = np.diff(values, axis=0)
        ascending = (waits >= 0).all(axis=0) & waits.any(axis=0)
        if (
            _first_is_in_doubt(table, order, values, known)
            or (ascending & (values[0] > _UNIX_TIME))[1:4].any()
        ):
            likeliest = sorted(range(len(order)), key=lambda i: (not ascending[i], values[0, i] < _UNIX_TIME))
            return [[order[index] for index in likeliest], order, order, order]
    return in_order


def _first_is_in_doubt(table: Structure, order: list[int], values: Array, known: bool) -> bool:
    """Whether the first column may be something other than the time."""
    first, wide = values[:, 0], len(order) > 4
    whole = all(_all_whole(table, column) for column in order)
    return bool(
        (table.separator == "," and len(order) >= 7 and whole)  # cut at its decimal commas
        or np.ptp(first) == 0
        or (1 < abs(first[0]) <= 180 and np.ptp(first) < _CREEP * (len(first) - 1))
        or (wide and _counts(table, order[0]) and not known)
        or (len(order) > _MOST_COLUMNS and not _steady(first))
    )


def _body_numbers(values: Array) -> int | None:
    """Which of the first two columns numbers several bodies, while the other holds the time."""
    steps = {}
    for label in (1, 0):
        numbers, times = values[:, label], values[:, 1 - label]
        changes, codes = np.diff(numbers) != 0, np.unique(numbers, return_inverse=True)[1]
        if (
            bodies.is_whole(numbers)
            and changes.any()
            and len(np.unique(values[:, :2], axis=0)) == len(values)
        ):
            waits, recur = np.diff(times), 2 * (codes.max() + 1) <= len(values)
            crowd = len(values) >= 10 and (waits == 0).mean() > 0.7 and numbers.max() < 1e4
            shared = (waits[changes] <= 0).mean() >= 0.25 and (recur or crowd)
            # Time may go back only where one body's rows follow another's.
            ordered = (waits >= 0).all() or ((waits[~changes] > 0).all() and changes.mean() < 0.5)
            if ordered and (shared or bodies.take_turns(values[:, 2:], codes)):
                steps[label] = bodies.own_step(values[:, 2:], codes)
    return min(steps, key=steps.__getitem__, default=None)


def _ask_if_one_body(table: Structure, order: list[int], values: Array) -> None:
    """A small whole number throughout, before two columns that move, may be a body's as well as an x."""
    steady = np.ptp(values[:, 1]) == 0 and 0 <= values[0, 1] < 100 and _all_whole(table, order[1])
    if steady and np.ptp(values[:, 2:4], axis=0).all() and not all(_all_whole(table, c) for c in order[2:4]):

        def layout(columns: list[int]) -> dict[str, object]:
            return {"time": order[0], **dict(zip("xyz", columns, strict=False))} | (
                {"flat": True} if len(columns) < 3 else {}
            )

        raise ChoiceNeeded.between(
            f"No header says if {table.title(order[1])} is x, or numbers bodies.",
            {"a body's number": layout(order[2:5]), "x": layout(order[1:4])},
            "name the columns",
        )


def _poses(values: Array) -> tuple[int, list[int] | None]:
    """Where rows hold a rotation too: how many columns of time come first, and those of the position."""
    width = values.shape[1]
    if width in (12, 13, 16, 17):
        stamps = width % 4
        matrices = values[:, stamps : stamps + 12].reshape(-1, 3, 4)[:, :, :3]
        if np.allclose(matrices @ matrices.transpose(0, 2, 1), np.eye(3), atol=0.01):
            return stamps, [stamps + 3, stamps + 7, stamps + 11]

    def quaternion_at(first: int) -> bool:
        return bool(np.allclose((values[:, first : first + 4] ** 2).sum(axis=1), 1, atol=0.005))

    if width == 7 and quaternion_at(3) and not _steady(values[:, 0]):
        return 0, [0, 1, 2]
    if width == 8 and quaternion_at(1) and not quaternion_at(4):
        return 1, [5, 6, 7]
    return 0, None


def _all_whole(table: Structure, column: int) -> bool:
    return all(re.fullmatch(r"-?[0-9]{1,30}", cell) for cell in table.cells(column))


def _counts(table: Structure, column: int) -> bool:
    counts = [int(cell) for cell in table.cells(column)] if _all_whole(table, column) else []
    return bool(counts) and all(after == before + 1 for before, after in pairwise(counts))


def _steady(values: Array) -> bool:
    steps = np.diff(values)
    usual = np.median(steps) if len(steps) else 0.0
    return bool(usual > 0 and (steps >= 0).all() and np.median(np.abs(steps - usual)) < 0.25 * usual)
