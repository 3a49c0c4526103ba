"""The errors that the engine raises on purpose. Each message is fit to show to a user."""

import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from engine.messages import named, parts_of, prose, worded

OUT_OF_MEMORY = worded("There is not enough memory. Shorten the link with {max_duration}.")


class InputError(ValueError):
    """Input that cannot be used.

    Args:
        message: The cause and, where there is one, the remedy.
        key: The parameter at fault, if not the first that the message names. It is kept as `key`.
    """

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key or next(iter(parts_of(message)[1:]), None)


class LimitError(InputError):
    """Input past a stated limit."""


class SolverError(RuntimeError):
    """A solver gave no answer that passed its check."""


class Cancelled(Exception):
    """The computation was stopped through its `Monitor`."""


def check_choice(key: str, value: str, choices: Collection[str]) -> str:
    if value not in choices:
        raise InputError(named(key) + f" = “{str(value)[:60]}” is unknown. Choose {', '.join(choices)}.")
    return value


@contextmanager
def about(subject: str, key: str | None = None) -> Iterator[None]:
    """An `InputError` from within begins with `subject`, such as a file's name, and takes any `key`."""
    try:
        yield
    except InputError as error:
        raise type(error)(prose([subject, str(error)], ": "), key or error.key) from None


@contextmanager
def as_damage(message: str, key: str, but: type[InputError] = LimitError) -> Iterator[None]:
    """For unpacking what a document stores: any fault within, `but` one kind, means that it is damaged."""
    try:
        yield
    except but:
        raise
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError, zlib.error):
        raise InputError(message, key) from None
