"""A study's result inside a document, and whether it still holds."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from engine.base.names import matches
from engine.base.packed_lines import Unpacker, pack_line
from engine.errors import as_damage
from engine.messages import from_json, from_parts, parts_of
from engine.optimise.own import own_schedule
from engine.scenario import Scenario
from engine.studies.kinds.table import kind_of, study_from_table, study_to_table
from engine.studies.parsing import MAX_POINTS
from engine.studies.point_table import INTEGER, TEXT, PointTable
from engine.studies.points import StudyResult
from engine.studies.study_base import Study

_ROWS_PER_LINE = 2048  # few enough that no line holds the GIL for long
_MAX_COLUMNS = 200
_LONGEST_TEXT = 20_000  # characters
_BYTES_A_TEXT = 50  # that Python needs beside its characters
_STATUSES = ("complete", "stopped", "failed")

_packed: WeakKeyDictionary[PointTable, list[str]] = WeakKeyDictionary()  # so that an autosave is cheap
Held = TypeVar("Held")


def pack_result(result: StudyResult) -> dict[str, Any]:
    """Plain values for TOML, bit for bit. The caller stores `result.scenario` beside them."""
    data = result.data
    if (lines := _packed.get(data)) is None:
        lines = _packed[data] = [pack_line(part) for part in _parts(data)]
    facts = {
        "study": json.dumps(study_to_table(result.study)),
        "version": result.version,
        "status": result.status,
        "message": list(parts_of(result.message)),
        "findings": json.dumps(result.findings),
        "points": len(data),
        "columns": " ".join(data.names),
    }
    if result.answer is not None:
        facts["answer"] = list(data.all_values()).index(result.answer.values)
    return facts | {"data": lines}


def unpack_result(
    table: Mapping[str, Any],
    scenario: Scenario,
    unpacker: Unpacker | None = None,
    schedule_named: Callable[[Any], Any] = own_schedule,
) -> StudyResult:
    """Raises `InputError` if `table` is damaged, and `LimitError` past the budget of the `unpacker`."""
    with as_damage("The stored result of a study is damaged. Run the study again.", "study"):
        study = study_from_table(json.loads(table["study"]), schedule_named=schedule_named)
        data = _unpack_points(table, len(study.keys), unpacker or Unpacker())
        if table["status"] not in _STATUSES:
            raise ValueError("no status")
        answer = data[table["answer"]] if "answer" in table else None
        findings = dict(json.loads(table["findings"]))
        said, version = table["message"], str(table["version"])
        message = from_parts(list(map(str, said))) if isinstance(said, list) else str(said)
        result = StudyResult(study, scenario, data, table["status"], message, answer, findings, version)
        kind = kind_of(study)
        for view in (kind.charts, kind.tables):  # the findings must fit the study
            view(result)
    _packed[data] = list(table["data"])
    return result


def stale_reason(result: StudyResult, study: Study, scenario: Scenario) -> str:
    """Empty if `result` is what `study` would give on `scenario` now."""
    if not alike(result.study, study):
        return "Stale: the study has changed"
    if not result.applies_to(scenario):
        return "Stale: the scenario has changed"
    return "" if result.is_current else f"Stale: it was computed by RBCom {result.version[:20]}"


def paired(studies: Iterable[Study], results: Iterable[StudyResult]) -> list[StudyResult | None]:
    """The result of each study, under the study's present name."""
    studies = list(studies)
    found = matched(studies, results, lambda result: result.study)
    return [result and renamed(result, study.name) for study, result in zip(studies, found, strict=True)]


def renamed(result: StudyResult, name: str) -> StudyResult:
    return result if name == result.study.name else replace(result, study=replace(result.study, name=name))


def matched(
    studies: Sequence[Study], held: Iterable[Held], study_of: Callable[[Held], Study]
) -> list[Held | None]:
    """For each study, what was held for it before an edit, a new name or a move."""
    held, signs = (
        list(held),
        (lambda a, b: a == b, lambda a, b: a.name == b.name and type(a) is type(b), alike),
    )
    found = matches(studies, list(map(study_of, held)), *signs)
    return [held[found[place]] if place in found else None for place in range(len(studies))]


def alike(first: Study, second: Study) -> bool:
    """Equal but for the name."""
    return type(first) is type(second) and vars(first) | {"name": ""} == vars(second) | {"name": ""}


def _parts(data: PointTable) -> Iterator[bytes]:
    """The rows, then the texts. Like bytes of a column lie together, which compresses far better."""
    for start in range(0, len(data), _ROWS_PER_LINE):
        rows = slice(start, start + _ROWS_PER_LINE)
        numbers = np.hstack([data.values[rows], data.numbers[rows]]).astype("<f8", order="C")
        yield np.hstack([numbers.view(np.uint8), data.tags[rows]]).T.tobytes()
    for start in range(0, len(data.texts), _ROWS_PER_LINE):
        yield "\n".join(data.texts[start : start + _ROWS_PER_LINE]).encode()


def _unpack_points(table: Mapping[str, Any], key_count: int, unpacker: Unpacker) -> PointTable:
    count, names, lines = table["points"], tuple(table["columns"].split()), iter(table["data"])
    if not 0 <= count <= MAX_POINTS or len(names) > _MAX_COLUMNS:
        raise ValueError("too large")
    number_bytes = 8 * (key_count + len(names))
    blocks = [np.zeros((0, row_bytes := number_bytes + len(names)), np.uint8)]
    for start in range(0, count, _ROWS_PER_LINE):
        rows = min(count - start, _ROWS_PER_LINE)
        part = unpacker.inflate(next(lines, ""), rows * row_bytes)
        blocks.append(np.frombuffer(part, np.uint8).reshape(row_bytes, rows).T)
    tags = np.vstack([block[:, number_bytes:] for block in blocks])
    cells = np.vstack([block[:, :number_bytes].copy().view("<f8") for block in blocks])
    values, numbers = cells[:, :key_count], cells[:, key_count:]
    texts = tuple(text for line in lines for text in _unpack_texts(line, unpacker))
    places = numbers[tags == TEXT]
    whole = np.isfinite(numbers[tags == INTEGER]).all() and ((places >= 0) & (places < len(texts))).all()
    if not whole or (tags > TEXT).any():
        raise ValueError("no such cells")
    # A text is stored once, but each point that is read gets its own copy.
    unpacker.reserve(int(np.array([len(text) for text in texts])[places.astype(np.intp)].sum()))
    return PointTable(values, names, numbers, tags, texts)


def _is_interval(value: object) -> bool:
    return isinstance(value, list) and [isinstance(end, float | None) for end in value] == [True, True]


def _unpack_texts(line: str, unpacker: Unpacker) -> list[str]:
    """Each is the JSON of a sentence, or of a list of sentences or of intervals."""
    part = unpacker.inflate(line, _ROWS_PER_LINE * _LONGEST_TEXT)
    unpacker.reserve(_BYTES_A_TEXT * (part.count(b"\n") + part.count(b'"') // 2 + 1))
    texts = part.decode("ascii").split("\n")
    for text in texts:
        value = json.loads(text, object_hook=from_json) if len(text) <= _LONGEST_TEXT else None
        parts = value if isinstance(value, list) else [value]
        if not (all(isinstance(each, str) for each in parts) or all(map(_is_interval, parts))):
            raise ValueError("no sentence")
    return texts
