"""The former names of `strides`."""

from engine.link.striding.strides import Strides as Spans
from engine.link.striding.strides import last_not_after
from engine.link.striding.strides import open_stride as open_span

__all__ = ["Spans", "last_not_after", "open_span"]
