"""The ambiguity sets: the distributions that a decision must withstand."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TYPE_CHECKING, Literal, TypeAlias

from numpy.typing import ArrayLike

from wdro._errors import InputError, caller, count, number

if TYPE_CHECKING:
    import pandas as pd

Norm: TypeAlias = float | Literal["inf"]
Units: TypeAlias = "Literal['standardized', 'mahalanobis'] | Mapping[Hashable, float] | pd.Series | ArrayLike | None"


class Kind(StrEnum):
    EMPIRICAL = "empirical"
    WASSERSTEIN = "wasserstein"
    WASSERSTEIN_P = "wasserstein_p"
    WASSERSTEIN_INF = "wasserstein_inf"
    KL = "kl"
    CHI_SQUARED = "chi_squared"
    VARIATION = "variation"
    MOMENTS = "moments"
    GAUSSIAN = "gaussian"


@dataclass(frozen=True)
class Kde:
    """A Gaussian kernel density estimate, as so many seeded draws. `bandwidth` is the noise's standard deviation."""

    bandwidth: float
    draws: int = 1000
    seed: int = 0

    def __post_init__(self) -> None:
        number(self.bandwidth, "the bandwidth")
        count(self.draws, "the number of draws")
        count(self.seed, "the seed")


@dataclass(frozen=True)
class Ambiguity:
    """A set of distributions around the samples. It comes from `wasserstein`, `empirical` and their like."""

    kind: Kind
    radius: float
    norm: float = 2.0
    units: Units = None
    around: Kde | None = None
    order: float = 1.0

    @property
    def has_radius(self) -> bool:
        """Whether it is a ball, as all sets are but `empirical()`, `moments()` and `gaussian()`."""
        return self.kind not in (Kind.EMPIRICAL, Kind.MOMENTS, Kind.GAUSSIAN)

    def with_radius(self, radius: float) -> Ambiguity:
        """The same kind of set, of another size."""
        if not self.has_radius and radius != 0:
            raise InputError(f"`{self}` has no radius to change; write `over=wasserstein(0.1)` instead", caller())
        return replace(self, radius=number(radius, "the radius"))

    def __repr__(self) -> str:
        if not self.has_radius:
            return f"{self.kind}()"
        order = f"{self.order:g}, " if self.kind is Kind.WASSERSTEIN_P else ""
        has_norm = self.kind in (Kind.WASSERSTEIN, Kind.WASSERSTEIN_P, Kind.WASSERSTEIN_INF)
        norm = f", norm={self.norm:g}" if has_norm else ""
        units = "" if self.units is None else f", units={self.units!r}"
        around = "" if self.around is None else f", around={self.around!r}"
        return f"{self.kind}({order}{self.radius:g}{norm}{units}{around})"


def empirical() -> Ambiguity:
    """The samples themselves, and no other distribution."""
    return Ambiguity(Kind.EMPIRICAL, 0.0)


def wasserstein(radius: float, norm: Norm = 2, *, units: Units = None) -> Ambiguity:
    """The distributions that moving the samples by a mean distance of at most `radius` can give.

    `norm` is the exponent of the norm that measures a move: 1, 2, "inf", or any from 1 up. `units` counts each column
    in its standard deviations ("standardized"), in those of their covariance ("mahalanobis"), or at a cost of its own
    (a number for each column, by label or by position).
    """
    return _with_distances(Kind.WASSERSTEIN, radius, norm, units)


def wasserstein_p(order: float, radius: float, norm: Norm = 2, *, units: Units = None) -> Ambiguity:
    """The same, where the mean of `distance ** order` is at most `radius ** order`. A worst case takes order 1 or 2."""
    return replace(_with_distances(Kind.WASSERSTEIN_P, radius, norm, units), order=number(order, "the order"))


def wasserstein_inf(radius: float, norm: Norm = 2, *, units: Units = None) -> Ambiguity:
    """The distributions that moving each sample by at most `radius` can give. See `wasserstein` for the rest."""
    return _with_distances(Kind.WASSERSTEIN_INF, radius, norm, units)


def kl(radius: float, *, around: Kde | None = None) -> Ambiguity:
    """The distributions within a Kullback–Leibler divergence of the samples, or of a kernel estimate."""
    return _divergence(Kind.KL, radius, around)


def chi_squared(radius: float, *, around: Kde | None = None) -> Ambiguity:
    """The distributions within a χ² divergence of the samples, or of a kernel estimate."""
    return _divergence(Kind.CHI_SQUARED, radius, around)


def variation(radius: float, *, around: Kde | None = None) -> Ambiguity:
    """The distributions within a variation distance of the samples, or of a kernel estimate."""
    return _divergence(Kind.VARIATION, radius, around)


def moments() -> Ambiguity:
    """Every distribution with the samples' mean and covariance. Several conditions get equal shares of the risk."""
    return Ambiguity(Kind.MOMENTS, 0.0)


def gaussian() -> Ambiguity:
    """The normal distribution with the samples' mean and covariance. Several conditions get equal shares of the risk."""
    return Ambiguity(Kind.GAUSSIAN, 0.0)


def checked(over: object) -> Ambiguity:
    if not isinstance(over, Ambiguity):
        raise InputError(f"expected a set such as `wasserstein(0.05)` or `empirical()`, not {over!r}", caller())
    return over


def _with_distances(kind: Kind, radius: float, norm: Norm, units: Units) -> Ambiguity:
    exponent = math.inf if norm == "inf" else number(norm, "the norm's exponent")
    if isinstance(units, str) and units not in ("standardized", "mahalanobis"):
        raise InputError(f'`units` is "standardized", "mahalanobis" or a cost for each column, not {units!r}', caller())
    if isinstance(units, str) and units == "mahalanobis" and exponent != 2:
        raise InputError("Mahalanobis units need the norm 2", caller())
    return Ambiguity(kind, number(radius, "the radius"), exponent, units)


def _divergence(kind: Kind, radius: float, around: Kde | None) -> Ambiguity:
    if not isinstance(around, Kde | None):
        raise InputError(f"`around` takes a `Kde`, not {around!r}", caller())
    return Ambiguity(kind, number(radius, "the radius"), around=around)
