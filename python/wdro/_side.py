"""Side information: what is known of each sample, and how past samples become those of the day to decide."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np

from wdro._arrays import Floats, Integers
from wdro._errors import InputError, caller, count, listed, number
from wdro._table import Table

Features: TypeAlias = dict[str, list[float] | list[str]]
"""The values of each feature, which are all numbers or all categories."""

Predict: TypeAlias = Callable[[Features, list[list[float]], list[float] | None, Features], Floats]
"""From past features, outcomes and weights, a row of forecasts for each of some days."""


@runtime_checkable
class Regressor(Protocol):
    """As scikit-learn has them."""

    def fit(self, X: Any, y: Any, **options: Any) -> object: ...
    def predict(self, X: Any) -> Any: ...


class Way(StrEnum):
    NONE = "none"
    NEIGHBOURS = "neighbours"
    KERNEL = "kernel"
    RIDGE = "ridge"
    COLUMNS = "columns"
    REGRESSOR = "regressor"


@dataclass(frozen=True)
class Conditioning:
    """How past samples become those of a day with known features. It comes from `residuals` and its like."""

    way: Way
    size: float = 0.0
    """The number of neighbours, the bandwidth or the penalty."""
    columns: Sequence[str] = ()
    regressor: Regressor | None = None
    scaled: bool = False

    @property
    def predict(self) -> Predict | None:
        return None if self.regressor is None else _by(self.regressor)

    def __repr__(self) -> str:
        match self.way:
            case Way.NONE:
                return "unconditional()"
            case Way.NEIGHBOURS | Way.KERNEL:
                return f"{self.way}({self.size:g})"
        own = {Way.RIDGE: f"penalty={self.size:g}", Way.COLUMNS: repr(list(self.columns))}
        return f"residuals({own.get(self.way, self.regressor)}{', scaled=True' if self.scaled else ''})"


def residuals(
    forecast: Regressor | str | Sequence[str] | None = None, *, penalty: float = 1.0, scaled: bool = False
) -> Conditioning:
    """The day's forecast plus each past error of that forecast.

    `forecast` is a scikit-learn regressor, or the features that hold a forecast already, one for each column. Without
    it, this is a ridge regression with the `penalty`. A copy of a regressor is fitted to each column, on the numeric
    features and an indicator for each category. With `scaled`, each error is scaled to the size that is usual on the day.
    """
    if forecast is None:
        return Conditioning(Way.RIDGE, number(penalty, "the penalty"), scaled=scaled)
    if isinstance(forecast, Regressor):
        return Conditioning(Way.REGRESSOR, regressor=forecast, scaled=scaled)
    if not np.iterable(forecast):
        raise InputError(f"a forecast is a scikit-learn regressor or the names of features, not {forecast!r}", caller())
    names = [forecast] if isinstance(forecast, str) else forecast
    return Conditioning(Way.COLUMNS, columns=tuple(map(str, names)), scaled=scaled)


def neighbours(days: int) -> Conditioning:
    """The outcomes of so many of the most similar days, and of any that tie with the last of them."""
    return Conditioning(Way.NEIGHBOURS, count(days, "the number of neighbours"))


def kernel(bandwidth: float) -> Conditioning:
    """Past outcomes, with weights that fall as their days are less alike. The bandwidth is in standard deviations."""
    return Conditioning(Way.KERNEL, number(bandwidth, "the bandwidth"))


def unconditional() -> Conditioning:
    """All past outcomes as they are, to compare the other ways with."""
    return Conditioning(Way.NONE)


def checked_way(by: object) -> Conditioning:
    if not isinstance(by, Conditioning):
        raise InputError(f"`by` takes such as `residuals()` or `neighbours(50)`, not {by!r}", caller())
    return by


@dataclass(frozen=True)
class Side:
    features: Features
    given: Features | None
    by: Conditioning | None

    @staticmethod
    def read(features: Any, given: Any, by: object, table: Table) -> Side | None:
        if features is None:
            if given is not None or by is not None:
                raise table.heading.refuse("need `features`, for `given` and `by` to go by")
            return None
        if hasattr(features, "iloc") and table.labels is not None and not features.index.equals(table.labels):
            if not features.index.is_unique or not table.labels.isin(features.index).all():
                raise table.heading.refuse("need one row of `features` for each of their labels")
            features = features.loc[table.labels]
        columns = _columns(features)
        if any(len(values) != len(table.values) for values in columns.values()):
            raise table.heading.refuse(f"are {len(table.values)}, and need as many values of each feature")
        return Side(columns, None if given is None else day_of(given), None if by is None else checked_way(by))

    def take(self, samples: Integers) -> Side:
        features = {name: np.asarray(values, object)[samples].tolist() for name, values in self.features.items()}
        return replace(self, features=features)


def day_of(given: Any) -> Features:
    """From a mapping, a `Series`, or a `DataFrame` with one row."""
    if hasattr(given, "columns"):
        return _columns(given)
    if not hasattr(given, "items"):
        raise InputError(f'`given` has a value for each feature, as in `{{"weekday": "Sat"}}`, not {given!r}', caller())
    return _columns({name: [value] for name, value in given.items()})


def _columns(table: Any) -> Features:
    if hasattr(table, "to_frame"):
        table = table.to_frame()
    if not isinstance(table, Mapping) and not hasattr(table, "columns"):
        raise InputError("`features` is a `DataFrame`, or a mapping from names to columns", caller())
    named = [(str(name), column) for name, column in table.items()]
    if len(columns := {name: _values(name, column) for name, column in named}) < len(named):
        raise InputError(f"the features need distinct names, but have {listed(name for name, _ in named)}", caller())
    return columns


def _values(name: str, column: Any) -> list[float] | list[str]:
    if isinstance(column, str) or not np.iterable(column):
        raise InputError(f"the feature {name!r} needs a value for each sample", caller())
    values = list(column)
    labels = getattr(column, "index", ()) if hasattr(column, "iloc") else range(len(values))
    for label, value in zip(labels, values):
        if value is None or not isinstance(value, str) and str(value) in ("nan", "<NA>", "NaT"):
            raise InputError(f"the feature {name!r} is missing in row {label}; fill or drop what is missing", caller())
    is_category = str(getattr(column, "dtype", "")) == "category"
    if not is_category and all(isinstance(value, numbers.Real | np.bool_) for value in values):
        return [float(value) for value in values]
    return [f"{value:g}" if isinstance(value, float) else str(value) for value in values]


def _by(regressor: Regressor) -> Predict:
    def predict(past: Features, outcomes: list[list[float]], weights: list[float] | None, days: Features) -> Floats:
        import pandas as pd
        from sklearn.base import clone

        known = pd.get_dummies(pd.DataFrame(past), dtype=float)
        asked = pd.get_dummies(pd.DataFrame(days), dtype=float).reindex(columns=known.columns, fill_value=0.0)
        options = {} if weights is None else {"sample_weight": weights}
        fitted = (clone(regressor).fit(known, column, **options) for column in np.transpose(outcomes))
        return np.column_stack([own.predict(asked) for own in fitted]).astype(np.float64)

    return predict
