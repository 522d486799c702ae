"""Joins the samples of parameters that stand in one statement into one random vector."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from wdro._arrays import Floats, Integers, Key, key_of, text_of
from wdro._errors import InputError, caller, listed
from wdro._samples import Source
from wdro._side import Side
from wdro._table import Heading

if TYPE_CHECKING:
    import pandas as pd

Item = TypeVar("Item", bound=Hashable)


def linked(sets: Iterable[Iterable[Item]]) -> dict[Item, Item]:
    """For each item, one that stands for all that some chain of these sets links it to (a union–find)."""
    parent: dict[Item, Item] = {}

    def root(item: Item) -> Item:
        while parent.setdefault(item, item) != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item

    for items in sets:
        roots = [root(item) for item in items]
        parent.update((own, roots[0]) for own in roots[1:])
    return {item: root(item) for item in list(parent)}


@dataclass(frozen=True)
class Vector:
    headings: Sequence[Heading]
    values: Floats
    weights: Floats | None
    labels: pd.Index | None
    """Those of all samples that were given."""
    kept: Integers
    """The positions among those of the samples that are in use."""
    given: int
    side: Side | None

    @staticmethod
    def of(sources: Sequence[Source]) -> Vector:
        first = next((own.table for own in sources if own.table.labels is not None), sources[0].table)
        rows = [source.table.rows_for(first) for source in sources]
        values = np.hstack([source.table.values[own] for source, own in zip(sources, rows)])
        weights = [source.weights[own] for source, own in zip(sources, rows) if source.weights is not None]
        if any(not np.array_equal(own, weights[0]) for own in weights):
            names = listed(source.name for source in sources)
            raise InputError(f"{names} are sampled together, so their weights must be the same", sources[-1].place)
        sides = [source.side.take(own) for source, own in zip(sources, rows) if source.side is not None]
        if any(own != sides[0] for own in sides):
            names = listed(source.name for source in sources)
            raise InputError(f"{names} are sampled together, so give features to just one of them", sources[-1].place)
        side = sides[0] if sides else None
        headings, count = [source.table.heading for source in sources], len(values)
        vector = Vector(headings, values, weights[0] if weights else None, first.labels, np.arange(count), count, side)
        return vector.take(np.flatnonzero(weights[0])) if weights else vector

    @staticmethod
    def read_as(samples: object, headings: Sequence[Heading]) -> Vector:
        """New samples for the same parameters."""
        given = by_name(samples, [heading.name for heading in headings])
        if missing := [heading.name for heading in headings if heading.name not in given]:
            raise InputError(f"new samples are needed for {listed(missing)} too", caller())
        return Vector.of([Source.read_as(given[heading.name], heading) for heading in headings])

    def take(self, samples: Integers) -> Vector:
        weights = None if self.weights is None else self.weights[samples]
        side = None if self.side is None else self.side.take(samples)
        return replace(self, values=self.values[samples], weights=weights, kept=self.kept[samples], side=side)

    def heading(self) -> Heading:
        """The columns of all its parameters, side by side."""
        if len(self.headings) == 1:
            return replace(self.headings[0], shape=(self.headings[0].size,))
        keys = [Key((own.name, *key)) for own in self.headings for key in _keys(own)]
        return Heading(" and ".join(own.name for own in self.headings), (len(keys),), keys)

    def component_names(self) -> list[str] | None:
        keys = self.heading().keys
        return None if keys is None else [text_of(key) for key in keys]

    def kept_labels(self) -> pd.Index | Integers:
        """The user's labels of the samples in use, or their positions if there are none."""
        return self.kept if self.labels is None else self.labels[self.kept]

    def sample_names(self) -> list[str] | None:
        """There are none where they would only repeat the positions."""
        if self.labels is None or self.labels.dtype.kind == "i" and np.array_equal(self.labels, np.arange(self.given)):
            return (
                None
                if len(self.kept) == self.given and self.side is None
                else [f"sample {at}" for at in self.kept.tolist()]
            )
        return self.labels[self.kept].to_flat_index().astype(str).fillna("").tolist()


def _keys(heading: Heading) -> Sequence[Key]:
    return heading.keys or [key_of(at) for at in np.ndindex(heading.shape)]


def name_of(item: object) -> str:
    """That of a host's object. A linopy coefficient is a pair of names."""
    if isinstance(item, tuple):
        return ":".join(map(name_of, item))
    name = getattr(item, "name", item)
    return str(name() if callable(name) else name)


def by_name(samples: object, names: Sequence[str]) -> dict[str, object]:
    """Samples for several parameters come as a mapping, or as pairs. Those for the only one need none."""
    if (
        isinstance(samples, list)
        and samples
        and all(isinstance(own, tuple) and hasattr(own[0], "name") for own in samples)
    ):
        samples = {name_of(key): data for key, data in samples}
    if not isinstance(samples, Mapping):
        if len(set(names)) != 1:
            raise InputError(f"give the samples as a mapping from {listed(names)} to their tables", caller())
        samples = {names[0]: samples}
    given = {name_of(key): data for key, data in samples.items()}
    for name in given:
        if names.count(name) != 1:
            problem = (
                "has other samples in each statement, so make a new problem" if name in names else "is not random here"
            )
            raise InputError(f"{name!r} {problem}; the random parameters are {listed(names)}", caller())
    return given
