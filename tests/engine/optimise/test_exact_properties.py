"""The exact method on seeded random links, against plain Python."""

import math

import numpy as np
import pytest

from engine import InputError, Scenario, compute_link, optimise_link
from engine.optimise.exact.certificate import dual_bound, multiplier_at
from engine.optimise.exact.chain import Plan, chain_of
from engine.optimise.exact.tightening import tightened_bound
from engine.optimise.problem import problem_of
from engine.scenario import PARAMETERS, SPEED_OF_LIGHT
from tests.plain_schedule import PlainProblem

USUAL = {
    "pump_power": (33, 5000),
    "speed": (50, 5000),
    "initial_range": (5, 2000),
    "max_received_power": (1e-4, 30),
    "splitting_ratio": (3e-3, 0.5),
    "bandwidth": (1e7, 1e10),
    "min_rate": (1e-3, 1e8),
    "compensation_trigger": (1e8, 2e11),
    "compensation_loss": (0.01, 30),
    "attenuation": (0.01, 3),
    "visibility": (1e3, 1e5),
    "rain_rate": (0.01, 10),
    "optics_loss": (0.01, 6),
    "detector_efficiency": (0.05, 1),
}
NOISY = USUAL | {"noise_density": (1e-17, 1e-9)}
DECLARED = {
    key: (parameter.minimum or 1e-3, parameter.maximum)
    for key, parameter in PARAMETERS.items()
    if parameter.minimum >= 0
    and key not in {"max_duration", "min_range", "direction_angle", "restart_delay", "track_smoothing"}
}
RANGES = {"usual": (USUAL, 0.6), "noisy": (NOISY, 0.9), "declared": (DECLARED, 0.3)}


def random_link(random, kind, frames):
    """A link of 1 to `frames` frames. One in five is pumped just above its threshold."""
    ranges, share = RANGES[kind]
    while True:
        values = {
            key: math.exp(random.uniform(math.log(low), math.log(high)))
            for key, (low, high) in ranges.items()
            if random.random() < share
        }
        values["direction_angle"] = random.choice([0, 180, random.uniform(0, 180)])
        values["max_duration"] = (frames + 0.5) * 2 * values.get("initial_range", 1000) / SPEED_OF_LIGHT
        try:
            link = compute_link(Scenario(min_range=1e-4, **values))
            if random.random() < 0.2:
                pump = link.threshold_power * (1 + 10 ** random.uniform(-4, 0))
                link = compute_link(link.scenario.with_values({"pump_power": pump}))
        except InputError:
            continue
        if 1 <= link.frame_count <= frames:
            return link


@pytest.mark.parametrize("kind", RANGES)
@pytest.mark.parametrize("seed", range(25))
def test_feasible_and_never_beaten(kind, seed):
    random = np.random.default_rng(seed)
    link = random_link(random, kind, random.choice([10, 100, 600]))
    schedule, plain = optimise_link(link), PlainProblem(link)
    plain.assert_feasible(schedule.amplitude, schedule.mu)
    assert plain.throughput(schedule.amplitude, schedule.mu) == pytest.approx(schedule.throughput, rel=1e-9)
    assert plain.play(schedule.mu) == pytest.approx(schedule.throughput, rel=1e-9)
    assert schedule.throughput <= schedule.upper_bound
    assert (schedule.status == "optimal") == (schedule.gap <= 1e-5)

    rivals = [np.full(link.frames, mu) for mu in (0.01, 0.5, 0.9, 0.999)]
    for size in (1e-4, 1e-2, 0.3):
        noise = size * random.standard_normal(link.frames)
        rivals += [
            np.clip(schedule.mu + noise * (1 - schedule.mu + size), 0, 1),
            schedule.mu ** np.exp(noise),
        ]
    best_rival = max(plain.play(mu) for mu in rivals)
    assert best_rival <= schedule.upper_bound
    assert best_rival <= schedule.throughput * (1 + max(1e-5, 0.1 * schedule.gap))


@pytest.mark.parametrize("kind", RANGES)
@pytest.mark.parametrize("seed", range(18))
def test_brute_force_agrees_on_short_links(kind, seed):
    link = random_link(np.random.default_rng(seed), kind, 1 + seed % 3)
    schedule, best = optimise_link(link), PlainProblem(link).brute_force()
    assert best <= schedule.upper_bound
    assert schedule.throughput == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("kind", RANGES)
@pytest.mark.parametrize("seed", range(10))
def test_the_bound_holds_for_any_prices(kind, seed):
    """Each frame's term must cover its Lagrangian everywhere, not only near the plan."""
    random = np.random.default_rng(seed)
    link = random_link(random, kind, 4)
    schedule, plain, signals = optimise_link(link), PlainProblem(link), np.zeros(2, np.int64)
    chain, loose = chain_of(problem_of(link), signals), np.empty(link.frames)
    plan = Plan(chain.reach, random.random(link.frames))
    prices = np.exp(random.normal(0, 1.5, link.frames)) / chain.reach
    bits_per_nat = plain.symbols / (2 * math.log(2))
    for k in range(link.frames):
        paid, earned = (multiplier_at(chain, plan, prices, frame) for frame in (k, k + 1))
        grid = chain.reach[k] * np.unique([*np.linspace(0, 1, 30), *np.geomspace(1e-9, 1, 20)])
        echoes = [plain.echo(k, floor) for floor in grid]
        lagrangian = max(
            plain.bits(k, amplitude - floor) / bits_per_nat - paid * amplitude + earned * echo
            for floor, echo in zip(grid, echoes, strict=True)
            for amplitude in grid[grid >= floor]
        )
        assert lagrangian <= dual_bound(chain, plan, prices, loose, k, k + 1)
    tight, _ = tightened_bound(chain, plan, prices, np.ones(link.frames))
    assert tight * bits_per_nat >= schedule.throughput
