"""How many cores a proof may use. Its answer never depends on that."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_limit: ContextVar[int | None] = ContextVar("cores", default=None)


def available_cores() -> int:
    """The cores that this process may use."""
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def usable_cores() -> int:
    """The cores that a proof started by this thread may use."""
    return _limit.get() or available_cores()


@contextmanager
def using_cores(count: int) -> Iterator[None]:
    """Proofs that this thread starts within the block keep at most `count` cores busy."""
    token = _limit.set(count)
    try:
        yield
    finally:
        _limit.reset(token)
