"""The Studies tab: sweeps, maps, goal seek and the figures of the paper."""
