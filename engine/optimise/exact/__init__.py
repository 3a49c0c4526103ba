"""The method `exact`, frame by frame: P1 with the true gain, and a proof of how close its answer is.

docs/development/strides.md states the problem and its bound. The first iteration replaces U below its knee
by a chord, and on most links it is the only one:

1. Between two frames at the cap the floor is explicit. A backward pass bounds the prices from below, which
   proves most such frames optimal at once.
2. Elsewhere one price fixes the whole path ahead, and bisection finds it (`paths`).
3. The recursion is unstable, so a path is followed only while its neighbour agrees to 1e-7, and the search
   starts again there (`shooting`). The result is a forward run of the true gain, and so is feasible.

While the gap is above 5e-6, further iterations follow, and each keeps the best schedule so far:

- A strong first beam can be spent in several locally optimal ways, so the sweep runs again from the price
  that the bound favours. Where the best floors lie in φ's convex part the bound is loose, and is worked out
  again with 193 prices a frame (`tightening`).
- Swings below the knee become silent frames and full pulses (`pulses`).
- Dynamic programming over amplitudes places pulses that are a large share of the beam (`grid`).
- Sweeps with U's true slopes in place of the chord polish the schedule.
"""
