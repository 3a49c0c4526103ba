"""Words in sentences."""

from collections.abc import Sequence

from engine.messages import prose


def joined(words: Sequence[str], last: str = "and") -> str:
    """Such as `a, b and c`."""
    return prose([prose(words[:-1], ", "), *words[-1:]], f" {last} ")


def lowered(text: str) -> str:
    """As it stands within a sentence."""
    return text[:1].lower() + text[1:]
