"""The RBCom engine: mobile resonant beam links, without Qt.

The names in `__all__` are the public API (docs/python.md); every submodule is internal.
They load on first use, so importing the package is instant.
"""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

_HOMES = {
    "Cancelled": "errors",
    "InputError": "errors",
    "LimitError": "errors",
    "SolverError": "errors",
    "Monitor": "monitor",
    "Scenario": "scenario",
    "Link": "link.link",
    "compute_link": "link.link",
    "Schedule": "optimise.schedule",
    "optimise_link": "optimise.methods",
    "Result": "results",
    "run": "results",
    "Sweep": "studies.study",
    "Seek": "studies.study",
    "run_study": "studies.runner",
    "Track": "tracks.track",
    "TrackLayout": "tracks.layout",
    "read_track": "tracks.reading",
    "Document": "document",
    "load_document": "files.documents",
    "save_document": "files.documents",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'engine' has no attribute {name!r}")
    return getattr(import_module(f"engine.{_HOMES[name]}"), name)
