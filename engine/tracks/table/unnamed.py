"""The columns of a table that names none. Their order is believed only where the values agree with it."""

import re
from itertools import pairwise

import numpy as np

from engine.base.arrays import Array
from engine.tracks.layout import TrackLayout
from engine.tracks.remedies import ChoiceNeeded, Remedy
from engine.tracks.table.cells import is_value
from engine.tracks.table.dates import is_date_or_clock
from engine.tracks.table.structure import Structure

_MOST_COLUMNS = 8  # beyond which the first must run like a clock


def by_position(table: Structure, layout: TrackLayout, known: bool) -> list[list[int]]:
    """The candidates for time, x, y and z. Time comes first, unless the layout has a rate.

    `known` says that the table has a known format's shape. Raises `ChoiceNeeded`.
    """
    filled = [column for column in range(table.width) if table.mostly(column, is_value)]
    dated = [column for column in filled if table.mostly(column, is_date_or_clock)]
    order = dated[-1:] + [column for column in filled if column not in dated]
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
    if len(order) > 4:
        whole = all(_all_whole(table, column) for column in order)
        cut_at_decimal_commas = table.separator == "," and len(order) >= 7 and whole
        first_is_no_time = not dated and (
            (_counts(table, order[0]) and not known)
            or (np.ptp(values[:, 0]) == 0 and len(values) > 1)
            or _like_degrees(values[:, :3])
            or (len(order) > _MOST_COLUMNS and not _steady(values[:, 0]))
        )
        if table.names or cut_at_decimal_commas or first_is_no_time:
            return [order] * 4
    if len(order) >= 4 and layout.geodetic is None and _like_degrees(values[:, 1:4]):
        raise ChoiceNeeded.because(
            f"No header says if columns {order[1] + 1} and {order[2] + 1} are lengths, "
            "or latitude and longitude.",
            Remedy("Choose the coordinates", {"geodetic": True}, "name the columns"),
        )
    return in_order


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


def _like_degrees(values: Array) -> bool:
    """Whether two columns stay within a hair of some place on Earth, while the third moves like a height."""
    latitude, longitude, height = np.ptp(values, axis=0)
    placed = (np.abs(values[:, :2]) <= (90, 180)).all() and (np.abs(values[:, :2]) > 1).all()
    return bool(placed and 0 < min(latitude, longitude) <= max(latitude, longitude) < min(0.02, height / 300))
