"""What of a document may leave the machine in an export."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from engine.document import Document
from engine.errors import InputError
from engine.scenario import Scenario
from engine.tracks.track import Track, part_of

if TYPE_CHECKING:
    from engine.studies.points import StudyResult


def for_export(document: Document, with_notes: bool = False) -> Document:
    """Without the samples that were trimmed off, which older pins and results would hold too."""
    own = None, document.scenario.track
    document = replace(
        document,
        notes=document.notes if with_notes else "",
        typed_for=(),
        pins=tuple(pin for pin in document.pins if not _exceeds(pin.scenario.track, own[1])),
        study_results=tuple(each for each in document.study_results if each.scenario.track in own),
        spca=tuple(each for each in document.spca if each.scenario.track in own),
    )
    return _with_each_scenario(_with_fitted_columns(document), _as_followed)


def withheld_notes(document: Document) -> list[str]:
    """On the pins that `for_export` leaves out."""
    pins = (pin.name for pin in document.pins if _exceeds(pin.scenario.track, document.scenario.track))
    return [f"The pin “{name}” has samples that you trimmed off, so no export carries it." for name in pins]


def study_document(result: "StudyResult") -> Document:
    """What a PNG of a study carries. One that fixes the track at none has no need of it."""
    scenario = result.scenario
    if "track" in dict(result.study.fixed):
        scenario = replace(scenario, track=None, transmitter=Scenario.transmitter)
    return Document(scenario, (result.study,))


def positions_warning(document: Document) -> str:
    """The end of a sentence, if an export of `document` tells where on Earth its link is."""
    held = any(map(_is_geographic, (document.scenario, *(pin.scenario for pin in document.pins))))
    return held * "holds geographic positions: the latitudes and longitudes of a track and its transmitter."


def without_positions(document: Document) -> Document:
    """The same links, in metres east, north and up from their transmitters."""
    if not positions_warning(document):
        return document
    keys = [(each.name, key) for each in document.studies for key in (*each.keys, *dict(each.fixed))]
    keys += [(each.name, key) for each in document.figures for run in each.runs for key in run.values()]
    for name, key in keys:
        if key.partition(".")[0] == "transmitter":
            raise InputError(f"“{name}” moves the transmitter, so it needs the geographic positions.")
    return _with_each_scenario(document, cache(_in_metres))


def _with_fitted_columns(document: Document) -> Document:
    """The other columns of the measurements become blank, so that all keep their numbers."""
    if (setup := document.fit) is None:
        return document
    from engine.fitting.headings import meanings_of
    from engine.fitting.measurements import Column

    data, fit = setup.data, document.fit_result
    blank = Column("", None, (None,) * len(data.lines))
    columns = (
        c if meaning.key else blank for c, meaning in zip(data.columns, meanings_of(data), strict=True)
    )
    bare = replace(setup, data=replace(data, columns=tuple(columns)))
    return replace(
        document, fit=bare, fit_result=replace(fit, setup=bare) if fit and fit.setup == setup else None
    )


def _exceeds(track: Track | None, trimmed: Track | None) -> bool:
    """Whether it has samples that `trimmed` left out. A recording is known by its times."""
    if not (track and trimmed and trimmed.whole):
        return False
    (first, stop), (start, end) = track.kept_samples(), trimmed.kept_samples()
    return (first < start or stop > end) and np.array_equal((track.whole or track).times, trimmed.whole.times)


def _is_geographic(scenario: Scenario) -> bool:
    return scenario.track is not None and scenario.track.geodetic


def _as_followed(scenario: Scenario) -> Scenario:
    if (track := scenario.track) is None:  # the transmitter's position may be left over from one
        left_over = "transmitter" in scenario.ignored()
        return replace(scenario, transmitter=Scenario.transmitter) if left_over else scenario
    return scenario if track.whole is None else replace(scenario, track=replace(track))


def _in_metres(scenario: Scenario) -> Scenario:
    if (track := scenario.track) is None or not track.geodetic:
        return scenario
    whole = track.whole or track  # so that `for_export` still knows what was trimmed
    local = replace(
        whole,
        positions=whole.relative_to(scenario.transmitter),
        geodetic=False,
        notes=(),
        read_as="a geographic track, as metres east, north and up from the transmitter",
    )
    return replace(scenario, track=part_of(local, *track.kept_samples()), transmitter=Scenario.transmitter)


def _with_each_scenario(document: Document, change: Callable[[Scenario], Scenario]) -> Document:
    holders = {
        name: tuple(replace(each, scenario=change(each.scenario)) for each in getattr(document, name))
        for name in ("pins", "study_results", "spca")
    }
    return replace(document, scenario=change(document.scenario), **holders)  # type: ignore[arg-type]
