"""Fox and Li's integral for round apertures, in Zernike's radial polynomials.

With s = x², a field is a series in p_n(s) = √(2n + 1) P_n(1 - 2s), and its power the sum of the squared
coefficients. A transit is a mirror's phase exp(-i φ s), then the Hankel transform of bandwidth c = 2πN. Both
have closed forms in Bessel functions, so about c / 2 terms are enough however curved the mirrors are.

Source of the integral: Fox and Li, Bell Syst. Tech. J. 40, 453 (1961).
"""

import math
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled

Field = Any  # an array of complex coefficients

_RESIDUAL = 1e-7  # of an accepted mode, as a share of its eigenvalue
_SQUARINGS = 34  # they part two modes whose losses differ by 1e-9


@compiled
def far_fields(bandwidth: float, radii: Array, terms: int) -> Array:
    """[i, n]: the transform of p_n at `radii[i]`, √(2n + 1) J_2n+1(c y) / y, by Miller's recurrence."""
    fields = np.zeros((len(radii), terms))
    for i in range(len(radii)):
        z = bandwidth * radii[i]
        step, odd, even, total = 2.0 / z, 0.0, 1e-150, 0.0
        for n in range(int(z / 2 + 5 * z ** (1 / 3)) + 2, -1, -1):
            total += 2 * even
            odd = (2 * n + 2) * step * even - odd
            even = (2 * n + 1) * step * odd - even
            if n < terms:
                fields[i, n] = odd
        scale = 1 / ((total + even) * radii[i])  # J_0 + 2 J_2 + 2 J_4 + ... = 1
        for n in range(terms):
            fields[i, n] *= scale * math.sqrt(2 * n + 1)
    return fields


@compiled
def _spherical_bessels(x: float, count: int) -> Array:
    """j_n(x): upwards while that is stable, and then by ratios, which are found downwards."""
    values = np.zeros(count)
    stable = int(min(abs(x), count - 1))
    if stable < count - 1:
        ratio = 0.0
        for n in range(count + int(8 * count ** (1 / 3)), stable, -1):
            ratio = x / (2 * n + 1 - x * ratio)
            if n < count:
                values[n] = ratio
    values[0] = math.sin(x) / x if x else 1.0
    for n in range(1, count):
        if n > stable:
            values[n] *= values[n - 1] if abs(values[n - 1]) > 1e-30 else 0.0
        else:
            values[n] = (2 * n - 1) / x * values[n - 1] - (values[n - 2] if n > 1 else math.cos(x) / x)
    return values


@compiled(fastmath=True)
def mirror(phase: float, rows: int, columns: int) -> Array:
    """The real R with ∫ p_j exp(-i `phase` s) p_k ds = i^(j + k) R[j, k], but for a constant phase."""
    count = rows + columns
    couplings = np.zeros(count + 1)  # of Legendre's recurrence
    before, row, after = np.zeros(count + 1), np.zeros(count + 1), np.zeros(count + 1)  # shifted by one
    bessels = _spherical_bessels(phase / 2, count)
    for n in range(count):
        couplings[n + 1] = (n + 1) / math.sqrt(4.0 * (n + 1) ** 2 - 1)
        row[n + 1] = math.sqrt(2 * n + 1) * bessels[n]
    matrix = np.empty((rows, columns))
    for j in range(rows):
        for k in range(columns):
            matrix[j, k] = row[k + 1]
        back, scale = couplings[j], 1 / couplings[j + 1]
        for k in range(count - 1 - j):
            after[k + 1] = (
                couplings[k + 1] * row[k + 2] - couplings[k] * row[k] + back * before[k + 1]
            ) * scale
        before, row, after = row, after, before
    return matrix


@compiled(fastmath=True)
def _turned_product(matrix: Array, field: Field) -> Field:
    """The real `matrix` times the field, whose term n is first multiplied by i^n."""
    real, imaginary = np.empty(len(field)), np.empty(len(field))
    turn = 1.0 + 0j
    for n in range(len(field)):
        turned = turn * field[n]
        real[n], imaginary[n] = turned.real, turned.imag
        turn *= 1j
    product = np.empty(len(matrix), np.complex128)
    for j in range(len(matrix)):
        along = across = 0.0
        for n in range(len(field)):
            along += matrix[j, n] * real[n]
            across += matrix[j, n] * imaginary[n]
        product[j] = complex(along, across)
    return product


@compiled
def transit(transform: Array, reflection: Array, field: Field) -> Field:
    """The field after the `mirror` `reflection`, and then the `transform`."""
    return _turned_product(transform, _turned_product(reflection, field))


@compiled(fastmath=True)
def _length(field: Field) -> float:
    power = 0.0
    for value in field:
        power += value.real * value.real + value.imag * value.imag
    return math.sqrt(power)


@compiled
def _rescale(field: Field) -> float:
    """Give the field a power of 1, and return the length that it had."""
    length = _length(field)
    scale = 1 / length if length else 0.0
    for n in range(len(field)):
        field[n] *= scale
    return length


@compiled
def _survivor(hessenberg: Field, size: int) -> Field:
    """What is left of the first vector after 2, 4, 8... round trips: the dominant eigenvector."""
    power = np.empty((size, size), np.complex128)
    for j in range(size):
        for k in range(size):
            power[j, k] = hessenberg[j, k]
    for _ in range(_SQUARINGS):
        _rescale(power.reshape(size * size))
        square = np.dot(power, power)
        trace = trace_of_square = 0j
        for j in range(size):
            trace += power[j, j]
            trace_of_square += square[j, j]
        power = square
        if abs(trace_of_square - trace * trace) < 1e-7 * abs(trace * trace):  # only one mode is left
            break
    _rescale(power[0])
    return power[0]


@compiled
def lowest_mode(transform: Array, reflections: tuple[Array, ...]) -> tuple[float, Field]:
    """The modulus of the largest eigenvalue of one transit for each of the `reflections`, and its field.

    Arnoldi's method, from a field that holds every mode, so that none is favoured by an earlier answer.
    """
    terms = len(transform)
    basis = np.empty((terms + 1, terms), np.complex128)
    hessenberg = np.zeros((terms, terms + 1), np.complex128)  # transposed
    for n in range(terms):
        basis[0, n] = 1 / (1 + n)
    _rescale(basis[0])
    size, next_look = 0, 8 + terms // 8
    while True:
        field = basis[size]
        for reflection in reflections:
            field = transit(transform, reflection, field)
        size += 1
        whole, conjugate = _length(field), np.empty(terms, np.complex128)
        for _ in range(2):  # once leaves the basis short of orthogonal
            for n in range(terms):
                conjugate[n] = field[n].conjugate()
            overlaps = np.dot(basis[:size], conjugate)
            for j in range(size):
                overlaps[j] = overlaps[j].conjugate()
                hessenberg[size - 1, j] += overlaps[j]
            known = np.dot(overlaps, basis[:size])
            for n in range(terms):
                field[n] -= known[n]
        hessenberg[size - 1, size] = rest = _rescale(field)
        for n in range(terms):
            basis[size, n] = field[n]
        exhausted = size == terms or rest <= 1e-9 * whole
        if exhausted or size == next_look:
            weights = _survivor(hessenberg, size)
            modulus = _length(np.dot(weights, hessenberg[:size]))
            if exhausted or rest * abs(weights[-1]) < _RESIDUAL * modulus:
                return modulus, np.dot(weights, basis[:size])
            next_look += next_look // 2
