"""The exceptions, and the line of the user's program that they point to."""

from __future__ import annotations

import inspect
import numbers
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from wdro._solution import Solution

MOST_LISTED = 8

# What the Rust library says, and what a Python user would write in its place.
PHRASES = {
    "`Method::Exact`": '`method="exact"`',
    "`Method::Cvar`": '`method="cvar"`',
    "`Method::Bonferroni`": '`method="bonferroni"`',
    "`Norm::L2.standardized()`": '`units="standardized"`',
    "`Norm::weighted`": "`units`",
    "`over wasserstein(θ, Norm::L2)`": "`over=wasserstein(0.1)`",
    "`over wasserstein(θ, norm)` or `over empirical()`": "`over=wasserstein(0.1)` or `over=empirical()`",
    "`-expectation!(E[-g] over ..)`": "`-E(-g, …)`",
    "`together_with`": "`of`",
    "`with_labels`": "the table's index",
    "`with_features`, or the reader's `features`": "`Samples(table, features=…)`",
    "allow more time": "raise `time_limit`",
}


class Place(NamedTuple):
    """A line of the user's program."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


def caller() -> Place:
    """The line that has called into this package."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("wdro."):
        frame = frame.f_back
    return Place(frame.f_code.co_filename, frame.f_lineno) if frame else Place("<unknown>", 0)


def in_python_words(message: str) -> str:
    for said, own in PHRASES.items():
        message = message.replace(said, own)
    return message


class Error(Exception):
    """Anything that wdro raises, but for `Interrupted`."""

    def __init__(self, message: str, place: tuple[str, int] | None = None) -> None:
        super().__init__(message)
        self.place = Place(*place) if place else None
        """Where the part at fault was written, if that is known."""

    def __str__(self) -> str:
        message = in_python_words(self.args[0])
        return f"{self.place}: {message}" if self.place else message


class InputError(Error, ValueError):
    """A model, its samples or an option make no sense."""


class UnsupportedError(Error):
    """The model is sound, but wdro, or the chosen method, cannot solve it."""


class InfeasibleError(Error):
    """No decision meets the constraints. The message says why."""

    def __init__(self, message: str, conflicts: Sequence[str] = (), largest_radius: float | None = None) -> None:
        super().__init__(message)
        self.conflicts = list(conflicts)
        """The names of constraints that cannot hold together, if some were singled out."""
        self.largest_radius = largest_radius
        """If a radius is the cause, the largest at which a decision was found."""


class TooConservativeError(Error):
    """An approximation has no solution. The stated problem may still have one."""


class UnboundedError(Error):
    """The objective improves without end."""


class LimitError(Error):
    """The time limit came before there was a certified answer."""


class TargetMissedError(Error):
    """No radius that was tried kept to the target."""


class SolverError(Error):
    """The solver failed, or gave an answer that did not pass the checks."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C has stopped a solve."""

    solution: Solution | None = None
    """The best certified decision so far, if there is one. The model's variables have its values."""


def listed(items: Iterable[object]) -> str:
    texts = [repr(item) for item in items]
    more = f" and {len(texts) - MOST_LISTED} more" if len(texts) > MOST_LISTED else ""
    return ", ".join(texts[:MOST_LISTED]) + more


def number(value: object, what: str) -> float:
    if not isinstance(value, numbers.Real):
        raise InputError(f"{what} must be a number, not {value!r}", caller())
    # By its text, a float32's 0.8 stays 0.8.
    return float(str(value)) if isinstance(value, np.floating) else float(value)


def count(value: object, what: str) -> int:
    if not isinstance(value, numbers.Integral) or not 0 <= int(value) < 2**63:
        raise InputError(f"{what} must be a whole number that is not negative, not {value!r}", caller())
    return int(value)
