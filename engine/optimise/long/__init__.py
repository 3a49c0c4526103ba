"""The method `exact` on a link that was strided over (docs/long-links.md).

The schedule is a path of amplitudes. A / cap, its *level*, is chosen at the nodes of a mesh, and is
interpolated over each *element* between them, a run of frames within one span. Each floor is the least whose
echo is the next amplitude. So a frame is feasible if its floor is not above its amplitude.
"""

from engine.optimise.long.solver import solve

__all__ = ["solve"]
