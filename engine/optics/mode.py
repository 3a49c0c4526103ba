"""The shares of its power that the lowest-loss mode keeps, at one range, by the cheapest means that holds."""

import math
from contextlib import AbstractContextManager
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import roots_legendre
from threadpoolctl import ThreadpoolController

from engine.base.arrays import Array
from engine.optics.fox_li import far_fields, lowest_mode, mirror, transit
from engine.optics.geometry import Optics

MAX_BANDWIDTH = 2 * math.pi * 300  # of the largest problem that is solved, which takes about a second
_NEGLIGIBLE = 1e-7  # a Gaussian mode that spills less loses under 1e-6
_SMALL = 24.0  # below this bandwidth, the whole problem is as cheap as a reduced one
_QUARTER_TURNS = np.array([1, 1j, -1, -1j])


class Shares(NamedTuple):
    """Natural logarithms of shares of the power."""

    out: float
    round_trip: float
    terms: int = 0  # of the problem that was solved: the time taken grows as its square


def one_thread() -> AbstractContextManager[object]:
    """Keeps BLAS to one thread: on matrices this small, more only wait for each other."""
    return _thread_pools().limit(limits=1, user_api="blas")  # type: ignore[no-any-return]


@cache
def _thread_pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  # loads the BLAS that kernels call

    return ThreadpoolController()


@lru_cache(maxsize=50_000)
def solved_shares(optics: Optics, distance: float, limit: float = MAX_BANDWIDTH) -> Shares | None:
    """The mode's shares at `distance` (m), or None if that takes a problem of a bandwidth above `limit`."""
    out, back = _spills(optics, distance)
    if out + back < _NEGLIGIBLE:
        return Shares(-out, -out - back)
    c, first, second = optics.scaled(distance)
    if c > _SMALL and max(abs(first), abs(second)) > 1.1:
        if abs(second) > abs(first):
            if shares := _one_aperture(c, first, second, limit):
                return shares
        elif shares := _one_aperture(c, second, first, limit):
            return shares._replace(out=min(shares.round_trip - shares.out, 0.0))
    return two_apertures(c, first, second, terms_for(c)) if c <= limit else None


def ray_bounds(optics: Optics, distance: float) -> tuple[float, float]:
    """Bounds on ln of the round trip's share, from rays. They hold where the Fresnel number is large.

    The edge's waves add to what rays keep, and diffraction takes no more than between flat mirrors.
    """
    c, first, second = optics.scaled(distance)
    flat = 8 * (max(1.0, 2 * abs(first), 2 * abs(second)) / c) ** 1.5  # Vainshtein's power law
    geometric = optics.log_geometric_share(distance)
    return geometric - min(flat, 30 * sum(_spills(optics, distance))), min(geometric + 2.0, 0.0)


def _spills(optics: Optics, distance: float) -> tuple[float, float]:
    """The shares of the Gaussian mode that miss the receiver and the transmitter."""
    if (radii := optics.beam_radii(distance)) is None:
        return 1.0, 1.0
    out, back = optics.receiver_radius / radii[1], optics.transmitter_radius / radii[0]
    return math.exp(-2 * out * out), math.exp(-2 * back * back)


def terms_for(bandwidth: float) -> int:
    """How many polynomials hold a field of that bandwidth. It is rounded up, so that few rules are made."""
    terms = int(bandwidth / 2 + 2 * bandwidth ** (1 / 3)) + 4
    return terms + -terms % (1 << max(terms.bit_length() - 4, 1))


@cache
def _rule(terms: int) -> tuple[Array, Array]:
    """The radii and weights of Gauss's rule in x²."""
    nodes, weights = roots_legendre(terms)
    return np.sqrt((1 - nodes) / 2), weights / 2


@lru_cache(maxsize=48)
def _projection(terms: int) -> Array:
    """From values at the rule's radii to coefficients."""
    radii, weights = _rule(terms)
    polynomials = np.polynomial.legendre.legvander(1 - 2 * radii**2, terms - 1).T
    return np.ascontiguousarray(polynomials * weights * np.sqrt(2 * np.arange(terms) + 1)[:, None])


def _transform(bandwidth: float, terms: int) -> Array:
    return _projection(terms) @ far_fields(bandwidth, _rule(terms)[0], terms)


def _log_power(amplitude: float) -> float:
    return 2 * math.log(min(max(amplitude, 1e-150), 1.0))


def two_apertures(c: float, first: float, second: float, terms: int) -> Shares:
    """The whole problem, for c = 2πN, G1 and G2."""
    transform = _transform(c, terms)
    reflections = mirror(c * first, terms, terms), mirror(c * second, terms, terms)
    modulus, field = lowest_mode(transform, reflections)
    arriving = transit(transform, reflections[0], field)
    return Shares(_log_power(math.sqrt(np.vdot(arriving, arriving).real)), _log_power(modulus), terms)


def _one_aperture(c: float, near: float, far: float, limit: float) -> Shares | None:
    """The shares if the `far` mirror had no edge, when a round trip is one transit. None if it matters."""
    reduced, leaving = c / (2 * abs(far)), c * (near - 1 / (4 * far))
    # Past the rays' reach only the edge's wave arrives, whose power beyond a radius falls as 1 / radius.
    followed = min(c, 3 * (reduced + 2 * abs(leaving)) + 40)
    if max(reduced, followed / 4) > limit:
        return None
    terms, wide_terms = terms_for(reduced), terms_for(followed)
    reflection = mirror(c * (near - 1 / (2 * far)), terms, terms)
    modulus, field = lowest_mode(_transform(reduced, terms), (reflection,))
    radii, weights = _rule(wide_terms)
    arriving = transit(far_fields(followed, radii, wide_terms), mirror(leaving, wide_terms, terms), field)
    intensity = np.abs(arriving) ** 2
    caught = float(weights @ intensity)
    caught += (1 - caught) * (1 - followed / c)

    # To first order, the far edge changes the eigenvalue by the end of an oscillating integral.
    at_edge = float(intensity[: 2 + wide_terms // 4].max()) * (followed / c) ** 3
    turned = field * _QUARTER_TURNS[np.arange(terms) % 4]
    change = 2 * at_edge / (c * (abs(far) - 1) * modulus * abs(turned @ reflection @ turned))
    kept = _log_power(modulus)
    allowed = min(2e-6 - 3e-4 * kept, 2e-4) * (1 if c < 240 else 3)  # the whole problem is then slow
    return Shares(_log_power(math.sqrt(caught)), kept, terms) if change <= allowed else None
