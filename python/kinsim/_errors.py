"""Exceptions and warnings, and the engine's messages in Python's terms."""

import inspect
import re
import warnings
from collections.abc import Iterable


class KinsimError(Exception):
    """Kinsim could not do what was asked, for example because the disk is full.

    Attributes:
        file, line, key: Where the first problem is, or None where that is not known.
    """

    file: str | None = None
    line: int | None = None
    key: str | None = None

    @property
    def problems(self) -> tuple[str, ...]:
        """Each problem as a sentence that names its place and its cause."""
        return self.args

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InputError(KinsimError, ValueError):
    """A scenario, a table or an argument is wrong."""


class KinsimWarning(UserWarning):
    """Something was estimated, reconciled or passed over."""


for _public in (KinsimError, InputError, KinsimWarning):
    _public.__module__ = "kinsim"

_REWORDINGS = [
    (r"--resume --out (.+)", r"resume=True, out='\1'"),
    (r"(?<!\S)--(force|resume|align)\b", r"\1=True"),
    (r"(?<!\S)--data DIR\b", "`data`"),
    (r"(?<!\S)--(agents|data|out|replications|seed|set|to)(?![\w-])", r"`\1`"),
    # Nobody sees the lines of the TOML that a dict becomes.
    (r"(?<!\S)scenario, line \d+:", "scenario:"),
]


def reworded(message: str) -> str:
    """`message` with arguments in place of the command's flags."""
    for pattern, replacement in _REWORDINGS:
        message = re.sub(pattern, replacement, message)
    return message


def from_engine(
    bad_input: bool, problems: list[str], place: tuple[str | None, int | None, str | None]
) -> KinsimError:
    error = (InputError if bad_input else KinsimError)(*map(reworded, problems))
    error.file, error.line, error.key = place
    if error.file == "scenario":
        error.file = error.line = None
    return error


def warn(notes: Iterable[str]) -> None:
    """Shows each note as coming from the line that called the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for note in notes:
        warnings.warn(reworded(note), KinsimWarning, stacklevel=level)
