"""How good a search's answer is, against a dense grid: `python -m tests.benchmarks.search_answers [SEED]`.

The links are short, so that the grid is affordable. Each is also searched as sparingly as a long one.
"""

import random
import sys
from unittest.mock import patch

import numpy as np

import engine
from engine import Scenario, Search, Sweep, Vary, run_study
from engine.studies.kinds import climbing
from engine.studies.kinds.designs import energies_of, scores

CASES, SIDE, ZOOMED_SIDE = 12, 50, 25
SECOND_KEYS = ("splitting_ratio=0.0001:0.5", "initial_range=600:2500", "linewidth=4e10:3e11")


def plain(_):
    return {}


def restarting(draw):
    return {"restart_delay": 3e-4, "max_duration": draw.uniform(0.005, 0.02)}


def rippling(draw):
    ranges, pitch = np.linspace(500, 2600, 400), draw.uniform(0.008, 0.025)
    waves = (
        size * np.sin(share * pitch * ranges + draw.uniform(0, 6)) for size, share in ((1, 1), (0.6, 0.37))
    )
    return {"loss_model": "table", "loss_table": np.column_stack([ranges, 4 + sum(waves)]).tolist()}


def case(draw, kind):
    scenario = Scenario(speed=draw.uniform(100, 300), optics_loss=draw.uniform(0, 1.5), **kind(draw))
    vary = ["pump_power=33:400", SECOND_KEYS[1] if kind is rippling else draw.choice(SECOND_KEYS)]
    lasts = engine.compute_link(scenario).duration * draw.uniform(0.5, 1)
    goal = draw.choice([{}, {"goal": "minimise", "result": "pump_power"}])
    require = [f"duration>={lasts:.3g}"] * (bool(goal) or draw.random() < 0.5)
    return scenario, Search(vary=vary, require=require, seed=draw.randrange(1000), **goal)


def best_of(search, points):
    return points.take(energies_of(search, points).argmin(keepdims=True))


def on_a_grid(search, scenario):
    """The best of a grid over the ranges, or of a finer one over the cells around that."""
    ends, bests = [(each.low, each.high) for each in search.vary], []
    for side in (SIDE, ZOOMED_SIDE):
        vary = [
            Vary(x.key, end, side, "log" if x.log else "linear")
            for x, end in zip(search.vary, ends, strict=True)
        ]
        bests.append(best_of(search, run_study(Sweep(vary=vary, method="exact"), scenario, workers=1).data))
        places = [each.values().index(value) for each, value in zip(vary, bests[-1][0].values, strict=True)]
        ends = [
            np.take(x.values(), [at - 2, at + 2], mode="clip") for x, at in zip(vary, places, strict=True)
        ]
    return max(scores(search, each)[0] for each in bests)


def main(seed):
    draw = random.Random(seed)
    for kind in (plain, restarting, rippling) * (CASES // 3):
        scenario, search = case(draw, kind)
        grid, texts = on_a_grid(search, scenario), []
        for frames in (climbing.SLOW_FRAMES, 0):
            with patch.object(climbing, "SLOW_FRAMES", frames):
                points = run_study(search, scenario, workers=1).data
            gain = (scores(search, best_of(search, points))[0] - grid) / abs(grid)
            texts.append(f"{gain:+.3%} in {len(points)} runs")
        print(
            f"{kind.__name__}, {search.keys[1]}: better than the grid by {'; sparing, '.join(texts)}",
            flush=True,
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 0)
