"""The kinds of loss, by the word of `loss_model` that chooses each."""

from typing import Any

from engine.base.parameter import When, chosen
from engine.base.sharing import shared
from engine.loss.measured import MeasuredLoss
from engine.loss.model import Loss
from engine.loss.paper import PapersLoss
from engine.loss.resonator import Resonator

LOSSES: dict[str, type[Loss]] = {
    "paper": PapersLoss,
    "table": MeasuredLoss,
    "resonator": Resonator,
}


def loss_from(values: Any) -> Loss:
    """`values` has a scenario's keys as its attributes."""
    kind = LOSSES[values.loss_model]
    given = [getattr(values, key) for key in kind.__dataclass_fields__]
    return kind(*given) if kind is PapersLoss else shared(kind, *given)  # it has nothing worth sharing


def read_by_loss(key: str) -> When:
    """For a key that only some kinds have a field for."""
    return chosen("loss_model", *(word for word, kind in LOSSES.items() if key in kind.__dataclass_fields__))
