"""Sweeps, maps, goal seek and the figures of the paper."""
