"""Figures name the pins and studies that they show, and follow when one is renamed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Protocol, TypeVar

from engine.base.names import unused_name
from engine.errors import InputError
from engine.figures.figure import Figure, Run


class Named(Protocol):
    @property
    def name(self) -> str: ...


_Item = TypeVar("_Item", bound=Named)


def unique_names(items: Sequence[Named]) -> list[str]:
    """The names by which figures know `items`: the second of a name is "name (2)"."""
    names: list[str] = []
    for item in items:
        names.append(unused_name(item.name or "Untitled", names))
    return names


def by_name(items: Sequence[_Item]) -> dict[str, _Item]:
    """`items` under their `unique_names`."""
    return dict(zip(unique_names(items), items, strict=True))


def following_pins(
    figures: Sequence[Figure], before: Sequence[Named], after: Sequence[Named]
) -> tuple[Figure, ...]:
    renamed, followed = _renamed(before, after), list(figures)
    for number, figure in enumerate(figures if renamed else ()):
        runs = tuple(replace(run, pin=renamed.get(run.pin, run.pin)) for run in figure.runs)
        with suppress(InputError):  # it has taken the name of a lost pin that the figure still lists
            followed[number] = with_changed_runs(figure, runs)
    return tuple(followed)


def with_changed_runs(figure: Figure, runs: tuple[Run, ...]) -> Figure:
    """Each of `runs` takes the place of the figure's own, and the styling of its curves."""
    labels = {old.label: new.label for old, new in zip(figure.runs, runs, strict=True)}
    panels = tuple(
        replace(panel, curves=tuple(replace(c, curve=_with_run(c.curve, labels)) for c in panel.curves))
        for panel in figure.panels
    )
    return replace(figure, runs=runs, panels=panels)


def following_studies(
    figures: Sequence[Figure], before: Sequence[Named], after: Sequence[Named]
) -> tuple[Figure, ...]:
    renamed = _renamed(before, after)
    return tuple(
        replace(each, panels=tuple(replace(p, study=renamed.get(p.study, p.study)) for p in each.panels))
        for each in figures
    )


def _with_run(curve: str, names: dict[str, str]) -> str:
    """`curve`, which is "run" or "run: series", with the run renamed as in `names`."""
    run, colon, series = curve.rpartition(": ")
    return names.get(curve) or (f"{names.get(run, run)}: {series}" if colon else curve)


def _renamed(before: Sequence[Named], after: Sequence[Named]) -> dict[str, str]:
    old, new = unique_names(before), unique_names(after)
    if len(old) != len(new) or sorted(old) == sorted(new):
        return {}
    return {was: now for was, now in zip(old, new, strict=True) if was != now}
