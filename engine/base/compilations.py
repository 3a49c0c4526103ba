"""Whether kernels are being compiled or loaded, for those who must not import Numba to ask."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

_counts: Counter[str] = Counter()


@contextmanager
def counted() -> Iterator[None]:
    _counts["started"] += 1
    try:
        yield
    finally:
        _counts["finished"] += 1


def finished() -> int:
    return _counts["finished"]


def running() -> bool:
    return _counts["started"] > _counts["finished"]
