"""From the concave problem's plan to one that suits the true U.

Where the concave plan sends a weak signal in every frame, it is better to wait and then send a strong one.
"""

from engine.base.compiled import compiled
from engine.optimise.crew import stopped_at
from engine.optimise.exact.chain import Chain, Plan
from engine.optimise.exact.utility import chord_threshold, nats
from engine.physics.capacity import BRANCH_POINT

_SILENT = 1e-3  # the threshold of a silent frame, as a share of the usual one


@compiled
def pulse_floor(amplitude: float, wanted: float, refill: float, knee: float) -> float:
    """The floor nearest to `wanted` that sends nothing or a full pulse, and wastes no echo above the cap."""
    if amplitude - wanted < 0.5 * knee and amplitude <= refill:
        return amplitude
    return min(wanted, refill, amplitude - knee if amplitude > 2.0 * knee else amplitude)


@compiled
def fit_thresholds(chain: Chain, plan: Plan) -> None:
    """Set each threshold to U's slope at `plan`, so that a sweep refines the plan and keeps its pulses."""
    for k in range(len(chain.cap)):
        scale = chain.scale[k]
        z = min(scale * plan.amplitude[k] * (1.0 - plan.mu[k]), BRANCH_POINT)
        chain.threshold[k] = max(scale * z / (1.0 + z * z), _SILENT * chord_threshold(scale, chain.reach[k]))
        if stopped_at(chain.signals, k):
            return


@compiled(borrows=True)
def drop_spent_frames(chain: Chain, plan: Plan, negligible: float) -> None:
    """Switch off the last frames, which together carry under `negligible` nats, and empty the one before."""
    amplitude, mu = plan
    for k in range(len(mu) - 1, -1, -1):
        negligible -= nats(chain.scale[k] * amplitude[k] * (1.0 - mu[k]))
        if negligible < 0.0 or k == 0 or stopped_at(chain.signals, len(mu) - k):
            mu[k] = 0.0
            return
        amplitude[k], mu[k] = 0.0, 1.0
