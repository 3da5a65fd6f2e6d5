"""Errors and warnings, with their places as attributes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """One error or warning. What does not apply to it is None."""

    text: str
    """As the command prints it."""
    is_warning: bool
    message: str
    file: str | None
    line: int | None
    """The line of a file, or the row of a table, from 1."""
    column: str | None
    """The heading above the cell at fault."""
    cell: str | None
    """The text of that cell."""


class _Located(Exception):
    """`faults` lists all that was found. `file`, `line`, `column` and `cell` are those of the first error."""

    def __init__(self, text: str = "", faults: Sequence[Fault] = ()) -> None:
        super().__init__(text)
        self.faults = list(faults)
        first = min(faults, key=lambda fault: fault.is_warning, default=None)
        self.file = first.file if first else None
        self.line = first.line if first else None
        self.column = first.column if first else None
        self.cell = first.cell if first else None


class AvenantError(_Located):
    """A fault in the rules, the data or the options. Its text names the place, the cause and the repair."""


class AvenantWarning(_Located, UserWarning):
    """A check that failed without stopping the run, or data that were read with a doubt."""


def refusal(message: str, hint: str) -> AvenantError:
    """A fault in an argument, worded as the engine's are."""
    text = f"error: {message}\n  = hint: {hint}"
    return AvenantError(text, [Fault(text, False, message, None, None, None, None)])
