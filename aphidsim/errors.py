"""Errors that are the user's to read. Anything else is a fault of the program."""

from collections.abc import Sequence


class AphidSimError(Exception):
    """Something could not be done; the message says why and what would help.

    `options` are those that would settle it, by their names in `aphidsim.api`.
    """

    def __init__(self, message: object, *, options: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.options = tuple(options)


class ParameterError(AphidSimError, ValueError):
    """A value outside its allowed range. `name` is the field to show the message beside."""

    def __init__(self, name: str, message: str, *, options: Sequence[str] = ()) -> None:
        super().__init__(message, options=options)
        self.name = name


class ComputationError(AphidSimError):
    """A calculation ran out of steps, overflowed, or has no answer for these values."""
