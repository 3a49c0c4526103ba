"""The method `exact`: P1 with the true gain, and a proof of how close its answer is (docs/methods.md)."""

from engine.optimise.exact.solver import solve

__all__ = ["solve"]
