"""Several vehicles or markers in one file: side by side in columns, or in rows under a label."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array, Mask
from engine.tracks.layout import EVERY_BODY
from engine.tracks.remedies import ChoiceNeeded, Remedy, listed
from engine.tracks.samples import has_position
from engine.tracks.table.devices import body_name
from engine.tracks.table.header import Header, TrackTable
from engine.tracks.table.meanings import meaning_of

IN_SLOT = "="  # as in `vehicle/0=car_a`, where one group of columns holds several bodies in turn

# A column with one of the first names tells bodies apart. One with a name of the second kind may.
_BODY_KEYS = (
    r"(rigid_?)?(body|vehicle|veh|drone|uav|agent|robot|aircraft|ship|vessel|car|object|subject|device|player|"
    r"person|pedestrian|ped|animal|individual|sys|system)(_?(id|name|no|nr|number|identifier))?|"
    r"icao(24)?|mmsi|(?!(\w+_)?header_frame_id|frame_id)(\w+_)?u?id"
)
_LABEL_KEYS = r"(\w+_)?(name|identifier)|tag|marker|label|track|callsign|topic|entity|node|model|provider|i"
_AXIS = re.compile(
    r"(?i)(?<![a-z])(?:t?[xyz]|lat(?:itude)?|lon(?:g|gitude)?|lng|alt(?:itude)?|height|east|north|up|down)(?![a-z])"
    r"|(?-i:(?<=[a-z]{2})[XYZ](?![a-z]))"
)


def choose(names: Sequence[str], given: str | None, notes: list[str], where: str = "It") -> str:
    """The body that the user means, which `notes` is told of. Raises `ChoiceNeeded`, with the list."""
    wanted = body_name(given or "").casefold()
    for fits in (
        [name for name in names if given in (None, name)],
        [name for name in names if wanted == name.casefold()],
        [name for name in names if wanted == name.casefold().rpartition(":")[2]],
    ):
        if len(fits) == 1:
            notes += [f"Of its {len(names):,} bodies, “{fits[0][:60]}” was read."] * (len(names) > 1)
            return fits[0]
    cause = f"{where} holds {len(names):,} bodies: {listed(names)}."
    if given is not None:
        cause = f"It has no body “{given[:40]}”, " + (f"but {listed(names)}." if names else "and names none.")
    action = "Choose the body" if names else "Read it as one path"
    raise ChoiceNeeded(cause, Remedy(action, {"body": names[0] if names else EVERY_BODY}, "", names))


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
        moves = meaning_of(f"{re.sub('[0-9]', '', owner)} x").quantity == "x" or len(owner) <= 2
        owners.append(owner if axes and moves and not re.fullmatch(r"[vaqwd]\d?", owner) else "")
        plain.append(f"{axes[-1][0]} {unit}" if owners[-1] else name)
    return tuple(owners), plain


def _label_columns(head: Header, used: Sequence[int | None], slot: str | None) -> list[int]:
    """The columns that may say which body a row belongs to, the likeliest first. A `slot` has its own."""
    named = [*head.named(_BODY_KEYS), *head.named(_LABEL_KEYS)] if head.names else [0, 1]
    if slot is not None:
        return [c for c in named if re.fullmatch(rf"{re.escape(slot)}[\W_]+[a-zA-Z]+", head.name(c))]
    path, apart = np.column_stack([head.numbers(column) for column in used[1:] if column is not None]), []
    for column in range(min(head.width, 100)):  # under any name, a few labels that keep taking turns
        codes = np.unique(["".join(row[column : column + 1]) for row in head.sample], return_inverse=True)[1]
        turns = 2 * (codes.max() + 1) <= len(codes) <= 3 * np.count_nonzero(np.diff(codes))
        whole = not (head.numbers(column) % 1 > 0).any()
        if turns and whole and are_apart(np.arange(float(len(path))), path, codes):
            apart.append(column)
    return [column for column in dict.fromkeys(apart + named) if column not in used]


def rows_of_body(log: TrackTable, times: Array, metres: Array) -> tuple[Mask, str | None]:
    """The rows of the body that is meant, and its name. `metres` is NaN where a row has no valid position."""
    head, slot, given, found = log.head, log.found.body, log.layout.body, []
    given = None if slot is not None and IN_SLOT not in (given or "") else given
    for column in _label_columns(head, log.found.chosen, slot) if given != EVERY_BODY else ():
        labels, codes = log.labels(column)
        known = has_position(metres) & np.isfinite(times) & (codes >= 0)
        if len(labels) < max(known.sum(), 2):  # else it numbers the rows
            certain = column in head.named(_BODY_KEYS) and 2 <= 2 * len(labels) <= known.sum()
            several = len(labels) > 1 and (certain or are_apart(times[known], metres[known], codes[known]))
            found.append((several, column, [slot + IN_SLOT + n if slot else n for n in labels], codes))
    for several, column, labels, codes in sorted(found, key=lambda each: (given not in each[2], not each[0])):
        if several or given is not None:
            body = choose(labels, given, log.notes, where=f"Its {head.title(column)}")
            return codes == labels.index(body), body
    if given not in (None, EVERY_BODY):
        choose([], given, [])
    return np.ones(len(times), bool), slot


@np.errstate(all="ignore")
def are_apart(times: Array, metres: Array, codes: NDArray[np.number]) -> bool:
    """Whether labels are those of bodies, not of stretches on one path: rows leap where the label changes."""

    def speeds(order: NDArray[np.intp], changed: bool) -> Array:
        steps, waits = np.linalg.norm(np.diff(metres[order], axis=0), axis=1), np.diff(times[order])
        return np.nan_to_num(steps / waits.clip(1e-9))[(np.diff(codes[order]) != 0) == changed]

    between, along = speeds(np.arange(len(codes)), True), speeds(np.argsort(codes, kind="stable"), False)
    return bool(len(between) and len(along) and np.quantile(between, 0.75) > 3 * np.quantile(along, 0.9))
