"""The errors that the engine raises on purpose. Each message is fit to show to a user."""


class InputError(ValueError):
    """Input that cannot be used.

    Args:
        message: The cause and, where there is one, the remedy.
        key: The parameter at fault, where there is one. It is kept as the attribute `key`.
    """

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key


class LimitError(InputError):
    """Input past a stated limit."""


class SolverError(RuntimeError):
    """A solver gave no answer that passed its check."""


class Cancelled(Exception):
    """The computation was stopped through its `Monitor`."""
