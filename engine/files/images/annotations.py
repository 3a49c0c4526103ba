"""A chart's rules and labels. No text overprints another: it takes the nearest free place, if any."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from engine.charts.model import Chart
from engine.files.images.drawing import hue
from engine.files.images.legends import covers_data
from engine.files.images.typesetting import wrapped

_SIDES = {  # the offset in points, and the alignment
    "centre": (0, 0, "center", "center"),
    "left": (-5, 0, "right", "center"),
    "right": (5, 0, "left", "center"),
    "above": (0, 2, "center", "bottom"),
    "below": (0, -2, "center", "top"),
}
_WIDEST = 16  # font sizes; a longer label is wrapped
_CLEARANCE = 1.0  # points
_STEPS_ALONG = 12  # places that a label tries along its line


class Movable(NamedTuple):
    text: Annotation  # placed by an offset in points
    slides: Literal["x", "y", ""] = ""  # the direction of the line that it names; none for a point's


def draw_annotations(axes: Axes, chart: Chart, greyscale: bool) -> list[Movable]:
    """Once the limits are set. Returns the texts that are in view, for `separate`."""
    drawn: list[Movable] = []
    dark = chart.heat_map is not None and chart.heat_map.colours != "viridis"
    ink, paper = ("white", "black") if dark else ("black", "white")
    ground = {"facecolor": paper, "alpha": 0.35 if dark else 0.75, "linewidth": 0, "pad": 0.6}
    lettering = {"size": "small", "color": ink, "bbox": ground, "in_layout": False}
    view = {"x": axes.get_xlim(), "y": axes.get_ylim()}

    def in_view(on: str, value: float) -> bool:
        return view[on][0] <= value <= view[on][1]

    def add(text: str, at: tuple[float, float], units: Any, side: Any, slides: Any = "", **look: Any) -> None:
        if text.strip():
            lines = "\n".join(wrapped(text, _WIDEST, 1.0))
            look |= {"ha": side[2], "va": side[3], **lettering}
            drawn.append(Movable(axes.annotate(lines, at, side[:2], units, "offset points", **look), slides))

    for label in chart.labels:  # first, since they have the fewest places to go
        if in_view("x", label.x) and in_view("y", label.y):
            add(label.text, (label.x, label.y), axes.transData, _SIDES[label.side])
    for rule in (each for each in chart.rules if in_view(each.on, each.value)):
        colour = ink if dark else "0.3" if greyscale else hue(rule.colour)
        (axes.axvline if rule.on == "x" else axes.axhline)(rule.value, color=colour, lw=0.8, dashes=(4, 2))
        if rule.on == "x":
            side = 2, -3, "left", "top"
            add(rule.text, (rule.value, 1), axes.get_xaxis_transform(), side, "y", rotation=90)
        else:
            add(rule.text, (1, rule.value), axes.get_yaxis_transform(), (-3, 1.5, "right", "bottom"), "x")
    return drawn


def separate(axes: Axes, labels: Sequence[Movable]) -> list[str]:
    """Move `labels` off one another and the plot's other text. Returns those for which there is no place."""
    if not labels:
        return []
    point, left_out = axes.figure.dpi / 72, []
    fixed = [axes.get_legend(), *axes.get_xticklabels(), *axes.get_yticklabels()]
    taken = [each.get_window_extent() for each in fixed if each is not None]
    for text, slides in labels:
        box = text.get_window_extent()
        places = [box.translated(*shift) for shift in _shifts(axes, text, slides, box, point)]
        inside = [place for place in places if all(axes.bbox.contains(*at) for at in place.get_points())]
        free = [p for p in inside if not p.padded(_CLEARANCE * point).count_overlaps(taken)]
        if not free:
            text.set_visible(False)
            left_out.append(text.get_text().replace("\n", " "))
            continue
        clear = (each for each in free if not (slides and covers_data(axes, each.padded(_CLEARANCE * point))))
        place = next(clear, free[0])
        text.xyann = tuple(np.add(text.xyann, (place.p0 - box.p0) / point))
        taken.append(place)
    return left_out


def _shifts(axes: Axes, text: Any, slides: str, box: Bbox, point: float) -> Iterator[np.ndarray]:
    """In pixels, the nearest first: to the other side of its line or point, and along the line."""
    mirrored = 2 * (text.xycoords.transform(text.xy) - (box.p0 + box.p1) / 2)
    if slides:
        along, across = np.eye(2) if slides == "x" else np.eye(2)[::-1]
        for share, flipped in product(np.linspace(0, 1, _STEPS_ALONG, endpoint=False), (0, 1)):
            yield flipped * mirrored * across - share * axes.bbox.size * along
        return
    beside = np.asarray(box.size) + 2 * _CLEARANCE * point
    yield from (np.zeros(2), mirrored)
    for up, right in product((0, 0.5, -0.5, 1, -1), (0, 0.5, -0.5)):
        yield beside * (right, up)
