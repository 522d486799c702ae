"""Choosing the radius: how samples are held out, and what comes of it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from wdro import _core
from wdro._arrays import NONE, Integers, filled
from wdro._errors import Error, InputError, caller, count, in_python_words
from wdro._lower import PlainSet
from wdro._sets import Ambiguity
from wdro._side import Conditioning
from wdro._solution import Solution
from wdro._vectors import Vector

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Shuffled:
    """Deals the samples into folds at random."""

    folds: int = 5
    seed: int = 0


@dataclass(frozen=True)
class Contiguous:
    """Makes each fold a run of consecutive samples, as a time series needs."""

    folds: int = 5


@dataclass(frozen=True)
class WalkForward:
    """A walk through time: decides on the first `training` samples, tries on the next `step`, adds those, and goes on.

    With `sliding`, every decision is made on the latest `training` samples, the final one too. `gap` samples lie
    between those that decide and those that test. If the samples' labels are dates, the walk follows them. With a
    `unit`, all three numbers count days, weeks, months or years of those dates.
    """

    training: int
    step: int = 1
    sliding: bool = False
    gap: int = 0
    unit: Literal["day", "week", "month", "year"] | None = None


@runtime_checkable
class Splitter(Protocol):
    """As scikit-learn has them."""

    def split(self, X: Any, y: Any = None, groups: Any = None) -> Iterable[tuple[ArrayLike, ArrayLike]]: ...


Folds: TypeAlias = int | Shuffled | Contiguous | WalkForward | Splitter | Iterable[tuple[ArrayLike, ArrayLike]]


class Scheme(StrEnum):
    SHUFFLED = "shuffled"
    CONTIGUOUS = "contiguous"
    EXPANDING = "expanding"
    SLIDING = "sliding"
    GIVEN = "given"


@dataclass(frozen=True)
class Split:
    training: Integers
    held_out: Integers


@dataclass(frozen=True)
class PlainFolds:
    scheme: Scheme
    size: int = 0
    """The number of folds, or of the samples that a walk begins with."""
    seed: int = 0
    step: int = 0
    gap: int = 0
    splits: Sequence[Split] = ()
    unit: str | None = None

    @staticmethod
    def of(cv: Folds, groups: object, vector: Vector) -> PlainFolds:
        if groups is not None and not isinstance(cv, Splitter):
            raise InputError("`groups` is for one of scikit-learn's splitters, such as `GroupKFold`", caller())
        match cv:
            case Shuffled(folds, seed):
                return PlainFolds(Scheme.SHUFFLED, count(folds, "the number of folds"), count(seed, "the seed"))
            case Contiguous(folds):
                return PlainFolds(Scheme.CONTIGUOUS, count(folds, "the number of folds"))
            case WalkForward(training, step, sliding, gap, unit):
                if unit not in (None, "day", "week", "month", "year"):
                    raise InputError(f'`unit` is "day", "week", "month" or "year", not {unit!r}', caller())
                scheme, size = Scheme.SLIDING if sliding else Scheme.EXPANDING, count(training, "`training`")
                return PlainFolds(scheme, size, step=count(step, "`step`"), gap=count(gap, "`gap`"), unit=unit)
            case Splitter() if not isinstance(cv, str):
                try:
                    pairs = list(cv.split(np.zeros((vector.given, 1)), None, _in_order(groups, vector)))
                except (TypeError, ValueError) as cause:
                    raise InputError(f"{cv!r} cannot split the samples: {cause}", caller()) from None
                return PlainFolds.of(pairs, None, vector)
            case Iterable() if not isinstance(cv, str):
                splits = [Split(_in_use(training, vector), _in_use(held_out, vector)) for training, held_out in cv]
                return PlainFolds(Scheme.GIVEN, splits=splits)
        return PlainFolds(Scheme.SHUFFLED, count(cv, "the number of folds"))


def _in_order(groups: Any, vector: Vector) -> object:
    """A series pairs with the samples by its labels."""
    if not hasattr(groups, "iloc") or vector.labels is None or groups.index.equals(vector.labels):
        return groups
    if not groups.index.is_unique or not vector.labels.isin(groups.index).all():
        raise ValueError("`groups` needs one entry for each of their labels")
    return groups.loc[vector.labels]


def _in_use(given: ArrayLike, vector: Vector) -> Integers:
    """From positions among all samples to those among the samples whose weight is not 0."""
    positions = np.ravel(given)
    if len(positions) and not (positions.dtype.kind in "iu" and 0 <= positions.min() <= positions.max() < vector.given):
        raise InputError(f"a split has the positions of samples, from 0 to {vector.given - 1}", caller())
    renumbered = filled(vector.given, NONE)
    renumbered[vector.kept] = np.arange(len(vector.kept))
    own: Integers = renumbered[positions.astype(np.int64)]
    return np.asarray(own[own != NONE])


@dataclass(frozen=True)
class PlainStudy:
    chances: Sequence[int]
    loss: str | None
    radii: Sequence[float] | None
    sets: Sequence[PlainSet] | None
    folds: PlainFolds
    target: float | None
    confidence: float | None
    by: Sequence[Conditioning] | None = None
    risks: Sequence[float] | None = None


class Tuning:
    """The radii that were tried, and the one that was chosen. It prints as a table and a verdict."""

    def __init__(
        self, found: _core.Tuned, sets: Sequence[Ambiguity], ways: Sequence[Conditioning], outcome: Solution | Error
    ) -> None:
        self._trials, self._chosen, self._summary = found["trials"], found["chosen"], in_python_words(found["summary"])
        self._sets, self._ways, self._outcome = sets, ways, outcome

    @property
    def solution(self) -> Solution:
        """That of the chosen set, on all the samples. If none kept to the target, this raises `TargetMissedError`."""
        if isinstance(self._outcome, Error):
            raise self._outcome
        return self._outcome

    @property
    def over(self) -> Ambiguity | None:
        """The chosen set, with its radius."""
        return None if self._chosen is None else self._sets[self._chosen]

    @property
    def by(self) -> Conditioning | None:
        """The chosen way to make the samples conditional, if they are."""
        return None if self._chosen is None or not self._ways else self._ways[self._chosen]

    @property
    def radius(self) -> float | None:
        """The chosen radius."""
        return None if self.over is None else self.over.radius

    def trials(self) -> pd.DataFrame:
        """A row for each set that was tried, with the mean objective of the folds and how they fared when held out."""
        import pandas as pd

        table = pd.DataFrame(self._trials, pd.Index([repr(over) for over in self._sets], name="set"))
        if self._ways:
            table.insert(0, "by", [repr(own) for own in self._ways])
        return table.dropna(axis="columns", how="all").assign(chosen=[at == self._chosen for at in range(len(table))])

    def __repr__(self) -> str:
        return self._summary
