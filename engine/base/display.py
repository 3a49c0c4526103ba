"""Labelled values and a few sentences, laid out for a terminal or a notebook."""

from collections.abc import Sequence
from html import escape

Facts = Sequence[tuple[str, str]]


class Readable:
    """Prints as its `_facts`. A dataclass that inherits this needs `repr=False`."""

    def _facts(self) -> tuple[Facts, Sequence[str]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(*self._facts())

    def _repr_html_(self) -> str:
        rows, sentences = self._facts()
        cells = "".join(
            f'<tr><th style="text-align: left">{escape(label)}</th><td>{escape(value)}</td></tr>'
            for label, value in rows
        )
        return f"<table>{cells}</table>" + "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)


def as_text(rows: Facts, sentences: Sequence[str]) -> str:
    width = max([19, *(len(label) for label, _ in rows)])
    return "\n".join([*(f"{label:<{width}} {value}" for label, value in rows), "", *sentences]).strip()
