"""When a link that restarts is down, as shades on a plot."""

import numpy as np

from engine.charts.model import Shade
from engine.link.link import Link

OUTAGE_COLOUR = 1
_MOST_SHADES = 200


def outage_shades(
    link: Link, x_key: str, limits: tuple[float, float] | None = None, log: bool = False, run: str = ""
) -> tuple[Shade, ...]:
    """On the time axis each outage. On the frame axis, where they have no width, each restart."""
    if link.scenario.restart_delay is None or x_key not in ("frame", "time_s"):
        return ()
    if x_key == "frame":
        name, starts = "Restart", link.burst_starts[1:].astype(np.float64) + 0.5
        stops = starts
    else:
        name, (starts, stops) = "Link down", link.outages.T
    if not len(starts):
        return ()
    name = f"{run}: {name.lower()}" if run else name
    low, high = limits or (starts[0], stops[-1])
    part = slice(np.searchsorted(stops, low), np.searchsorted(starts, high, side="right"))
    starts, stops = starts[part], stops[part]
    if len(starts) <= _MOST_SHADES:
        return (Shade(name, starts, stops, OUTAGE_COLOUR),)
    if x_key == "frame":  # they would cover the plot, and say nothing
        return ()
    low, high = max(low, starts[0]), min(high, stops[-1])
    edges = (np.geomspace if log else np.linspace)(max(low, log * 1e-9 * high), high, _MOST_SHADES + 1)
    time_down = np.concatenate([[0.0], np.repeat(np.cumsum(stops - starts), 2)[:-1]])
    shares = np.diff(np.interp(edges, np.column_stack([starts, stops]).ravel(), time_down)) / np.diff(edges)
    # A floor keeps brief outages in sight.
    shares = np.where(shares > 0, shares.clip(0.15, 0.999), 0.0)
    return (Shade(name, edges[:-1], edges[1:], OUTAGE_COLOUR, shares),)
