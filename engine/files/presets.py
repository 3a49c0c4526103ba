"""The worked examples that ship with RBCom."""

from pathlib import Path

import resources
from engine.document import Document
from engine.files.documents.disk import load_document

PRESETS = {
    "paper": "The paper's link",
    "walker": "A walker",
    "drone": "A drone",
    "vehicle": "A vehicle",
    "compensated": "A compensated link",
    "bench": "An indoor bench, with two cat's eyes",
    "room": "A room with a ceiling transmitter",
    "handheld": "A hand-held device under a ceiling transmitter",
    "charging": "Bits against watts: a charging receiver",
    "fit": "A laser fitted to simulated data",
    "haze": "A hazy kilometre, with real optics",
    "flight": "A restarting flight",
}


def preset_path(stem: str) -> Path:
    return resources.FOLDER / "presets" / f"{stem}.toml"


def presets(*stems: str) -> list[tuple[str, Document]]:
    return [
        (name, load_document(preset_path(stem)))
        for stem, name in PRESETS.items()
        if stem in stems or not stems
    ]
