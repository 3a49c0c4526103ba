"""Sums over the comb's lines, written so that the compiler works on several lines at once."""

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.laser.solver.state import LEAST, Laser

IN_ANY_ORDER = {"reassoc", "contract", "nsz"}  # for `fastmath`: infinities and NaN keep their meaning


@compiled(fastmath=IN_ANY_ORDER, forceinline=True)
def expm1(x: float) -> float:
    """e^x - 1, to 1e-12 of itself for |x| < 20. The library's takes one number at a time, and is slower.

    A Taylor series gives it for x / 1024, and each e (2 + e) doubles the argument.
    """
    x = min(max(x, -700.0), 700.0) / 1024
    e = x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720))))))
    for _ in range(10):
        e *= 2.0 + e
    return e


@compiled(fastmath=IN_ANY_ORDER)
def fill_shape(laser: Laser, shape: Array, detuning: float, linewidth: float) -> None:
    """The gain line 1 / (1 + 4 ν² / linewidth²) at each line, with the first beam at `detuning` (Hz)."""
    offset, per_half_width = laser.offset, 2.0 / linewidth
    for j in range(laser.lines):
        x = (detuning + offset[j]) * per_half_width
        shape[j] = 1.0 / (1.0 + x * x)


@compiled(fastmath=IN_ANY_ORDER)
def total(power: Array, lines: int) -> float:
    """The sum of the first `lines` powers (W), and never quite 0."""
    found = LEAST
    for j in range(lines):
        found += power[j]
    return found


@compiled(fastmath=IN_ANY_ORDER)
def mean(values: Array, power: Array, lines: int) -> float:
    """Of `values`, weighted by `power`."""
    weight, found = LEAST, 0.0
    for j in range(lines):
        weight += power[j]
        found += power[j] * values[j]
    return found / weight


@compiled(fastmath=IN_ANY_ORDER)
def moments(values: Array, power: Array, lines: int) -> tuple[float, float]:
    """The mean and the variance of `values`, weighted by `power`."""
    centre, weight, variance = mean(values, power, lines), LEAST, 0.0
    for j in range(lines):
        weight += power[j]
        variance += power[j] * (values[j] - centre) ** 2
    return centre, variance / weight
