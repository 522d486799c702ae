"""Samples with their weights and bounds, as a user gives them, and once they are read."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from wdro._arrays import Floats, key_of
from wdro._errors import Place, caller
from wdro._side import Conditioning, Side
from wdro._table import Heading, Table


@dataclass(frozen=True, eq=False)
class Samples:
    """Samples with more than their values. It can stand wherever a table of samples can."""

    data: Any
    """A `DataFrame`, a `Series`, a `DataArray` or an array, with a sample in each row."""
    _: KW_ONLY
    lower: Any = None
    """No outcome can be less: one number, or one for each column, by label or by position."""
    upper: Any = None
    """No outcome can be more."""
    weights: Any = None
    """How much each sample counts. One of weight 0 is left out."""
    features: Any = None
    """What was known of each sample before its outcome, as a `DataFrame`. A column that is not numbers has categories."""
    given: Any = None
    """The features of the day to decide, as a mapping or a `Series`."""
    by: Conditioning | None = None
    """How the past samples become that day's: `residuals()`, `neighbours(50)` or `kernel(0.5)`."""


@dataclass(frozen=True, eq=False)
class Source:
    """The checked samples of one parameter."""

    table: Table
    lower: Floats
    upper: Floats
    weights: Floats | None
    place: Place
    side: Side | None = None

    @property
    def name(self) -> str:
        return self.table.heading.name

    @staticmethod
    def read(data: object, name: str, along: str | None = None) -> Source:
        given = data if isinstance(data, Samples) else Samples(data)
        return Source._of(Table.read(given.data, Heading(name, (), along=along)), given)

    @staticmethod
    def read_as(data: object, heading: Heading) -> Source:
        """New samples, with their columns in the order of earlier ones."""
        given = data if isinstance(data, Samples) else Samples(data)
        return Source._of(
            Table.read(given.data, Heading(heading.name, (), along=heading.along)).arranged_as(heading), given
        )

    @staticmethod
    def _of(table: Table, given: Samples) -> Source:
        lower = by_column(-np.inf if given.lower is None else given.lower, table.heading, "lower bounds")
        upper = by_column(np.inf if given.upper is None else given.upper, table.heading, "upper bounds")
        weights = None if given.weights is None else _weights(given.weights, table)
        return Source(table, lower, upper, weights, caller(), Side.read(given.features, given.given, given.by, table))

    def named(self, name: str) -> Source:
        return replace(self, table=replace(self.table, heading=replace(self.table.heading, name=name)))

    def renewed(self, data: object) -> Source:
        """With new samples. The bounds, `given` and `by` stay unless they are given anew."""
        new, given = Source.read_as(data, self.table.heading), data if isinstance(data, Samples) else Samples(data)
        if self.side is not None:
            if new.side is None:
                raise self.table.heading.refuse("had features, so new ones need them too: `Samples(table, features=…)`")
            new = replace(
                new, side=Side(new.side.features, new.side.given or self.side.given, new.side.by or self.side.by)
            )
        lower = self.lower if given.lower is None else new.lower
        return replace(new, lower=lower, upper=self.upper if given.upper is None else new.upper)

    def is_like(self, other: Source) -> bool:
        own, theirs = self.table, other.table
        return (
            own.heading == theirs.heading
            and np.array_equal(own.values, theirs.values)
            and (own.labels is theirs.labels or own.labels is not None and own.labels.equals(theirs.labels))
            and np.array_equal(self.lower, other.lower)
            and np.array_equal(self.upper, other.upper)
            and np.array_equal(np.asarray(self.weights), np.asarray(other.weights))
            and self.side == other.side
        )


def by_column(given: Any, heading: Heading, what: str) -> Floats:
    """One number for all columns, or one for each, by label or by position."""
    if hasattr(given, "dims") and given.dims:
        given = given.to_series()
    if isinstance(given, Mapping) or hasattr(given, "iloc"):
        keys, dims = [key_of(label) for label, _ in given.items()], getattr(given, "index", None)
        own = Heading(heading.name, (len(keys),), keys, () if dims is None or None in dims.names else tuple(dims.names))
        columns = replace(own, role=what).pair_with(heading)
        given = np.array([value for _, value in given.items()])[columns].reshape(heading.shape)
    try:
        values = np.broadcast_to(np.asarray(given, dtype=np.float64), heading.shape).flatten()
    except (TypeError, ValueError):
        raise heading.refuse(f"need {what} that are one number, or one for each of {heading.size} columns") from None
    if np.isnan(values).any():
        raise heading.refuse(f"have NaN among their {what}")
    return values


def _weights(given: object, table: Table) -> Floats:
    weights = Table.read(given, Heading(table.heading.name, (), role="weights"))
    if weights.heading.size != 1 or weights.values.min() < 0 or weights.values.max() == 0:
        raise table.heading.refuse("need one weight each, with none negative and not all 0")
    return weights.values.ravel()[weights.rows_for(table)]
