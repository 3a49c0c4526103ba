"""Presets, icons and the manual, which ship with RBCom."""

from pathlib import Path

FOLDER = Path(__file__).parent
# Holds README.md and docs/. A wheel has a copy of both, and a checkout has them at its top.
MANUAL = FOLDER / "manual" if (FOLDER / "manual").is_dir() else FOLDER.parent
