"""Refusals that a layout would settle, with the remedy worded for where the user is."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum

from engine.errors import InputError


class Place(Enum):
    """Where a track is being read from."""

    DIALOG = "dialog"
    COMMAND_LINE = "command line"
    DOCUMENT = "document"
    PYTHON = "Python"


@dataclass(frozen=True)
class Remedy:
    """`action` begins a sentence, and `example` is a layout that does it. `otherwise` needs no layout."""

    action: str
    example: Mapping[str, object]
    otherwise: str = ""
    bodies: Sequence[str] = field(default=())  # to choose among

    def sentence(self, place: Place) -> str:
        values = {key: json.dumps(value, ensure_ascii=False) for key, value in self.example.items()}
        if place is Place.DIALOG:
            how = "here"
        elif place is Place.COMMAND_LINE:
            how = "with " + " ".join(f"--layout {key}={_for_shell(text)}" for key, text in values.items())
        elif place is Place.DOCUMENT:
            how = f"with track_layout = {{{', '.join(f'{key} = {text}' for key, text in values.items())}}}"
        else:
            arguments = ", ".join(f"{key}={value!r}" for key, value in self.example.items())
            how = f"in the import dialog or with TrackLayout({arguments})"
        return f"{self.action} {how}{f', or {self.otherwise}' if self.otherwise else ''}."


class ChoiceNeeded(InputError):
    """The message gives the cause. `reading` adds the remedy, since it knows the place."""

    remedy: Remedy

    @classmethod
    def because(cls, cause: str, remedy: Remedy) -> "ChoiceNeeded":
        error = cls(cause, "track")
        error.remedy = remedy
        return error


def listed(names: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(f"“{name[:40]}”" for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def _for_shell(text: str) -> str:
    bare = text.strip('"')
    return bare if bare and all(character.isalnum() or character in "_.:/-" for character in bare) else text
