"""The worked examples that ship with RBCom."""

import resources
from engine.document import Document
from engine.files.documents import load_document

_NAMES = {
    "paper": "The paper's link",
    "walker": "A walker",
    "drone": "A drone",
    "vehicle": "A vehicle",
    "compensated": "A compensated link",
    "haze": "A hazy kilometre, with real optics",
    "flight": "A restarting flight",
}


def presets() -> list[tuple[str, Document]]:
    return [
        (name, load_document(resources.FOLDER / "presets" / f"{stem}.toml")) for stem, name in _NAMES.items()
    ]
