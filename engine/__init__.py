"""The RBCom engine: mobile resonant beam links, without Qt.

The names in `__all__` are the public API (docs/python.md); every submodule is internal.
They are listed once, in `__init__.pyi`, and load on first use, so importing the package is instant.
"""

from pathlib import Path

from engine.lazy import load_on_use

__version__ = "1.3.0"

__all__ = load_on_use(globals(), Path(__file__).with_suffix(".pyi"))


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
