"""Several vehicles or markers in one file: side by side in columns, or in rows under a label."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array, Mask
from engine.tracks.layout import EVERY_BODY
from engine.tracks.remedies import ChoiceNeeded, Remedy, listed
from engine.tracks.samples import Samples, has_position
from engine.tracks.table.devices import body_name
from engine.tracks.table.headings import read_heading
from engine.tracks.table.text.structure import Structure

# A column with one of the first names tells bodies apart. One with a name of the second kind may.
_BODY_KEYS = (
    r"(rigid_?)?(body|vehicle|veh|drone|uav|agent|robot|aircraft|ship|vessel|car|object|subject|device|player|"
    r"person|pedestrian|ped|animal|individual|sys|system)(_?(id|name|no|nr|number|identifier))?|"
    r"icao(24)?|mmsi|child_frame_id"
)
_LABEL_KEYS = (
    r"(\w+_)?(u?id|name|identifier)|tag|marker|label|track|callsign|topic|"
    r"entity|node|model|provider|i|instance"
)
_AXIS = re.compile(
    r"(?i)(?<![a-z])(?:t?[xyz]|lat(?:itude)?|lon(?:g|gitude)?|lng|alt(?:itude)?|height|east|north|up|down)(?![a-z])"
    r"|(?-i:(?<=[a-z]{2})[XYZ](?![a-z]))"
)
_MOST_LABELS = 10_000
_MOST_LABEL_COLUMNS = 4


def choose(names: Sequence[str], given: str | None, default: str | None = None) -> str:
    """The body that the user means. Raises `ChoiceNeeded`, with the list."""
    if given is None:
        if default is not None or len(names) == 1:
            return default or names[0]
        cause = f"It holds {len(names):,} bodies: {listed(names)}."
    else:
        wanted = body_name(given).casefold()
        for fits in (
            [name for name in names if name == given],
            [name for name in names if name.casefold() == wanted],
            [name for name in names if wanted == name.casefold().rpartition(":")[2]],
        ):
            if len(fits) == 1:
                return fits[0]
        cause = f"It has no body “{given[:40]}”" + (
            f", but {listed(names)}." if names else ", and names none."
        )
    action = "Choose the body" if names else "Read it as one path"
    raise ChoiceNeeded.because(cause, Remedy(action, {"body": names[0] if names else EVERY_BODY}, "", names))


def owners_by_name(names: list[str]) -> tuple[tuple[str, ...], list[str]]:
    """The body of each column, and the names less the body's, for headers such as `uav1_x` or `x2`."""
    owners, plain = [], []
    for name in names:
        stem, unit = re.split(r"(?=[\[(])|$", name, maxsplit=1)
        axes = list(_AXIS.finditer(stem[:200]))
        rest = f"{stem[: axes[-1].start()]} {stem[axes[-1].end() :]}" if axes else ""
        if axes and not unit and (suffix := re.search(r"(?i)[ _/](mm|cm|m|km|ft|deg)\s*$", rest)):
            rest, unit = rest[: suffix.start()], f"[{suffix[1]}]"
        owner = re.sub(r"(?i)[\W_]+(pose?|position|translation)(?![a-z])", "", rest).strip(" _.-/:")
        moves = read_heading(f"{re.sub('[0-9]', '', owner)} x").quantity == "x" or len(owner) <= 2
        owners.append(owner if axes and moves and not re.fullmatch(r"[vaqwd]\d?", owner) else "")
        plain.append(f"{axes[-1][0]} {unit}" if owners[-1] else name)
    return tuple(owners), plain


class Labels:
    """The distinct cells of one column, and for each row the index of its own."""

    def __init__(self, column: int = 0) -> None:
        self.column = column
        self._indices: dict[str, int] = {}
        self._codes: list[NDArray[np.int32]] = [np.empty(0, np.int32)]

    def add(self, cells: Sequence[str]) -> None:
        """Past `_MOST_LABELS`, new cells count as empty."""
        indices = self._indices
        for cell in dict.fromkeys(cells):
            if cell not in indices and len(indices) < _MOST_LABELS:
                indices[cell] = len(indices)
        self._codes.append(np.array([indices.get(cell, -1) for cell in cells], np.int32))

    def finish(self) -> tuple[list[str], NDArray[np.int64]]:
        """The labels, and each row's index among them: -1 for none."""
        texts = [cell.strip() for cell in self._indices]
        labels = {text: index for index, text in enumerate(dict.fromkeys(filter(None, texts)))}
        merged = np.array([*(labels.get(text, -1) for text in texts), -1])
        return list(labels), merged[np.concatenate(self._codes)]


def label_columns(table: Structure, used: Sequence[int], positions: Sequence[int]) -> list[int]:
    """The columns that may say which body a row belongs to, the likeliest first."""
    path = np.column_stack([table.numbers(column) for column in positions])
    placed = np.isfinite(path).all(axis=1)
    alternating = []
    for column in range(min(table.width, 100)):
        cells = [row[column] if column < len(row) else "" for row in table.sample]
        may_label = column not in used and not any(re.search(r"\d[.,:]\d*[1-9]", cell) for cell in cells)
        if may_label and take_turns(path[placed], np.unique(cells, return_inverse=True)[1][placed]):
            alternating.append(column)
    unnamed = [] if table.names else [column for column in (0, 1) if is_whole(table.numbers(column))]
    found = (*table.named(_BODY_KEYS), *table.named(_LABEL_KEYS), *alternating, *unnamed)
    ranked = sorted(dict.fromkeys(found), key=lambda column: column not in alternating)
    return [column for column in ranked if column not in used][:_MOST_LABEL_COLUMNS]


def rows_of_body(
    table: Structure, columns: Sequence[Labels], samples: Samples, given: str | None
) -> tuple[Mask | None, str | None, list[str]]:
    """The rows of the body that is meant, or None for all, its name, and a note. Raises `ChoiceNeeded`."""
    if given == EVERY_BODY:
        return None, None, []
    placed = has_position(samples.positions) & np.isfinite(samples.times)
    found = []
    for column in columns:
        labels, codes = column.finish()
        known = placed & (codes >= 0)
        if len(labels) < max(known.sum(), 2):  # else it numbers the rows
            certain = column.column in table.named(_BODY_KEYS)
            several = len(labels) > 1 and (certain or are_apart(samples.where(known), codes[known]))
            found.append((several, labels, codes))
    for several, labels, codes in sorted(found, key=lambda each: (given not in each[1], not each[0])):
        if several or given is not None:
            body = choose(labels, given)
            return codes == labels.index(body), body, chosen_note(body, labels)
    if given is not None:
        choose([], given)
    return None, None, []


def chosen_note(body: str, bodies: Sequence[str]) -> list[str]:
    return [f"Of its {len(bodies):,} bodies, “{body[:60]}” was read."] if len(bodies) > 1 else []


def are_apart(samples: Samples, codes: NDArray[np.int64]) -> bool:
    """Whether the labels are those of several bodies, and not of stretches or events on one path."""
    changes = codes[1:] != codes[:-1]
    if not changes.any() or (changes.all() and len(set(codes.tolist())) == len(codes)):
        return False
    with np.errstate(all="ignore"):
        steps, waits = np.linalg.norm(np.diff(samples.positions, axis=0), axis=1), np.diff(samples.times)
        if ((waits <= 0) & (steps > 0))[changes].mean() >= 0.25 or _shorter_apart(samples.positions, codes):
            return True
        if changes.all():
            return _alternate(codes)
        # One after the other: a step at a change of label that dwarfs those under one label.
        return bool(np.median(steps[changes]) > 5 * np.quantile(steps[~changes], 0.99) > 0)


def is_whole(values: Array) -> bool:
    return bool((values == values.round()).all())


def take_turns(positions: Array, codes: NDArray[np.int64]) -> bool:
    """Whether the rows leap to and fro between the labels' paths."""
    return _alternate(codes) and _shorter_apart(positions, codes)


def _alternate(codes: NDArray[np.int64]) -> bool:
    """Whether a few labels, each of several rows, keep taking turns."""
    changes, labels = int((codes[1:] != codes[:-1]).sum()), len(set(codes.tolist()))
    return changes >= max(3, len(codes) / 3) and 2 * labels <= len(codes)


@np.errstate(all="ignore")
def own_step(positions: Array, codes: NDArray[np.int64]) -> float:
    """The mean step along the labels' own paths. Infinite if no label has two rows."""
    order = np.argsort(codes, kind="stable")
    steps = np.linalg.norm(np.diff(positions[order], axis=0), axis=1)[np.diff(codes[order]) == 0]
    return float(steps.mean()) if len(steps) else np.inf


def _shorter_apart(positions: Array, codes: NDArray[np.int64]) -> bool:
    """Whether the labels' own paths are together far shorter than the path through all rows."""
    return 3 * own_step(positions, codes) < own_step(positions, np.zeros_like(codes))
