"""Presets, icons and help pages that ship with RBCom."""

from pathlib import Path

FOLDER = Path(__file__).parent
