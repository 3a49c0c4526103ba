"""Chooses the comb's band and spacing as the spectrum changes.

Light far from the line's centre is only the emission of its last few round trips, its *floor*, and remembers
nothing. So the band need hold only the lines that gain on the rest, and those brighter than their floor.
A peak is nearly Gaussian, and a comb as coarse as its RMS width sums a Gaussian to 1e-8.
"""

import math

from engine.base.compiled import compiled
from engine.laser.solver.lines import total
from engine.laser.solver.state import LEAST, MAX_LINES, Laser, Model

_WIDEST = 1 / 8  # the spacing, in linewidths
_SPARE_LINES = 8
_SPARE_REACH = 0.5
_MOST_UNTUNED = 32  # frames
_AT_ONCE = 16  # lines in one turn of a compiled loop; any left over are slow
# Of the narrowest peak: (spacing / RMS width)², which halving the spacing divides by 4.
_TOO_COARSE, _TOO_FINE = 0.8, 0.15


@compiled
def lay_comb(laser: Laser, model: Model) -> None:
    """An empty comb about the line's centre."""
    laser.lines = 2 * _SPARE_LINES + 2
    _space(laser, model, -_SPARE_LINES * _WIDEST * model.link.linewidth, _WIDEST * model.link.linewidth)


@compiled
def safe_shift(laser: Laser) -> float:
    """How far (Hz) the spectrum may move before `retune`. The reach may grow as much, on the other side."""
    return 0.4 * (_SPARE_LINES * laser.spacing + _SPARE_REACH * laser.reach)


@compiled(forceinline=True)
def needs_retuning(laser: Laser, model: Model) -> bool:
    """Whether the spectrum may have moved or narrowed too much, in the frames since `retune`."""
    narrowing = laser.untuned * laser.gain * 8.0 * (laser.spacing / model.link.linewidth) ** 2
    moved = abs(laser.detuning - laser.tuned)
    return laser.untuned > _MOST_UNTUNED or narrowing > _TOO_COARSE / 8 or moved > safe_shift(laser) / 2


@compiled
def retune(laser: Laser, model: Model) -> None:
    """Fit the comb to the spectrum, and to where new light may grow."""
    sharpness = _sharpness(laser)
    if sharpness > _TOO_COARSE and laser.lines < 0.45 * MAX_LINES:
        _refine(laser, model)
    elif sharpness < _TOO_FINE and 2 * laser.spacing <= _WIDEST * model.link.linewidth:
        _coarsen(laser, model, 0.0)
    level = max(laser.loss, laser.gain * laser.overlap)
    laser.reach = model.link.linewidth / 2 * math.sqrt(max(laser.gain / level - 1.0, 0.0))
    low, high = _wanted(laser, model, level)
    while high - low + 2 > MAX_LINES:
        _coarsen(laser, model, 0.5)
        low, high = _wanted(laser, model, level)
    if low != 1 or high != laser.lines - 1:
        _move_band(laser, model, level, low, high)
    laser.tuned, laser.untuned = laser.detuning, 0


@compiled
def _space(laser: Laser, model: Model, lowest: float, spacing: float) -> None:
    laser.spacing = spacing
    for j in range(1, laser.lines):
        laser.offset[j], laser.seed[j] = lowest + (j - 1) * spacing, model.photon * spacing


@compiled
def _sharpness(laser: Laser) -> float:
    """The greatest second difference of -ln(power), over the lines that stand clear of the floor."""
    power, last = laser.power[0], laser.lines - 1
    brightest = 0.0
    for j in range(1, last + 1):
        brightest = max(brightest, power[j])
    least, ratio = max(min(0.05 * brightest, 1e3 * max(power[1], power[last])), 1e-100), 1.0
    for j in range(2, last):
        if power[j] > least:
            ratio = min(ratio, power[j - 1] * power[j + 1] / (power[j] * power[j]))
    return -math.log(ratio)


@compiled
def _floor(laser: Laser, model: Model, level: float, first: float, j: int) -> float:
    """The emission (W) that line `j` gathers while its ln G falls short of `level`.

    `first` is the first beam's detuning (Hz).
    """
    detuning = first + laser.offset[1] + (j - 1) * laser.spacing
    log_gain = laser.gain / (1.0 + (2.0 * detuning / model.link.linewidth) ** 2)
    return laser.seed[1] * math.expm1(log_gain) / max(-math.expm1(log_gain - level), 1e-30)


@compiled
def _wanted(laser: Laser, model: Model, level: float) -> tuple[int, int]:
    """The first and the last line that the band needs, which may lie beyond those that it has."""
    centre = 1.0 - (laser.detuning + laser.offset[1]) / laser.spacing
    half = (1.0 + _SPARE_REACH) * laser.reach / laser.spacing + _SPARE_LINES
    low, high = math.floor(centre - half), math.ceil(centre + half)
    for j in range(1, min(low, laser.lines)):
        if _is_bright(laser, model, level, j):
            low = j - 1
            break
    for j in range(laser.lines - 1, max(high, 0), -1):
        if _is_bright(laser, model, level, j):
            high = j + 1
            break
    spare = -(high - low + 2) % _AT_ONCE
    return low - spare // 2, high + (spare + 1) // 2


@compiled
def _is_bright(laser: Laser, model: Model, level: float, j: int) -> bool:
    return laser.power[0, j] > 2.0 * _floor(laser, model, level, laser.detuning, j) + 0.01 * laser.seed[1]


@compiled
def _move_band(laser: Laser, model: Model, level: float, low: int, high: int) -> None:
    """Keep the lines from `low` to `high`. A new one has the floor of where it was, at the most."""
    moved, last = laser.trial[0], laser.lines - 1
    for row in range(laser.slices + 1):
        power = laser.power[row]
        for j in range(low, high + 1):
            nearest = min(max(j, 1), last)
            moved[j - low] = power[nearest]
            if j != nearest:
                moved[j - low] = min(_floor(laser, model, level, laser.tuned, j), power[nearest])
        for j in range(high - low + 1):
            power[j + 1] = moved[j]
    laser.lines = high - low + 2
    _space(laser, model, laser.offset[1] + (low - 1) * laser.spacing, laser.spacing)


@compiled
def _refine(laser: Laser, model: Model) -> None:
    """Halve the spacing. A cubic in ln(power), which is exact for a Gaussian, gives the new lines."""
    logs, last = laser.trial[1], laser.lines - 1
    for row in range(laser.slices + 1):
        for j in range(1, last + 1):
            logs[j] = math.log(laser.power[row, j] + LEAST)
        for j in range(1, last + 1):
            left, right = logs[j], logs[min(j + 1, last)]
            bulge = (left + right - logs[j - 1] - logs[j + 2]) / 16 if 1 < j < last - 1 else 0.0
            laser.trial[0, 2 * j - 2] = laser.power[row, j]
            laser.trial[0, 2 * j - 1] = math.exp((left + right) / 2 + min(bulge, 0.5))
        _replace(laser, row, 2 * last - 1)
    laser.lines = 2 * last
    _space(laser, model, laser.offset[1], laser.spacing / 2)


@compiled
def _coarsen(laser: Laser, model: Model, shared: float) -> None:
    """Drop every other line. Each gives `shared` of its power to both neighbours: 0.5 saves a narrow peak."""
    last, count = laser.lines - 1, laser.lines // 2
    for row in range(laser.slices + 1):
        power = laser.power[row]
        for k in range(count):
            j = 2 * k + 1
            laser.trial[0, k] = power[j] + shared * (power[max(j - 1, 1)] + power[min(j + 1, last)])
        _replace(laser, row, count)
    laser.lines = count + 1
    _space(laser, model, laser.offset[1], laser.spacing * 2)


@compiled
def _replace(laser: Laser, row: int, count: int) -> None:
    """Take `count` lines from the first row of `trial`, with the same power in all as those they replace."""
    scale = total(laser.power[row, 1:], laser.lines - 1) / total(laser.trial[0], count)
    for k in range(count):
        laser.power[row, k + 1] = laser.trial[0, k] * scale
