"""The user's names and labels for a solved model's parts. They outlive the host, so a solution can be pickled."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from wdro._arrays import Integers, key_of
from wdro._errors import InputError, caller, listed
from wdro._lower import Lowered, PlainChance
from wdro._program import Family, Names
from wdro._statements import Token
from wdro._table import Heading
from wdro._vectors import name_of

if TYPE_CHECKING:
    import pandas as pd

WHERE = {"variable": " that is decided now", "constraint": " outside a probability or a loss"}


@dataclass(frozen=True)
class Array:
    """Some members of an array of variables or of rows."""

    name: str
    axes: Sequence[Sequence[Hashable]]
    dims: Sequence[Hashable] | None
    members: Integers
    positions: Integers
    """Where they stand among all variables, or among all rows."""

    def index(self, members: Integers) -> pd.Index:
        import pandas as pd

        if not self.axes:
            return pd.Index([self.name])
        positions = np.unravel_index(members, [len(axis) for axis in self.axes])
        axes: Sequence[Any] = self.axes
        parts: list[pd.Index] = [pd.Index(axis, tupleize_cols=len(axes) == 1)[at] for axis, at in zip(axes, positions)]
        if len(parts) > 1:
            return pd.MultiIndex.from_arrays(parts, names=list(self.dims) if self.dims else None)
        return parts[0].rename(self.dims[0]) if self.dims and parts[0].nlevels == 1 else parts[0]


@dataclass(frozen=True)
class ChanceEntry:
    name: str
    token: Token
    first: int
    """The position of its first member among all chance constraints."""
    keys: Sequence[Hashable]
    """One for each member. That of a joint constraint is `()`."""
    headings: Sequence[Heading]
    samples: pd.Index | Integers | None
    """The label of each sample. The draws of a kernel estimate have none."""
    is_conditional: bool = False
    """If so, the samples in use may be only some of those."""

    def members(self, key: Hashable | None) -> range:
        if key is None:
            return range(self.first, self.first + len(self.keys))
        keys = [key_of(own) for own in self.keys]
        if key_of(key) not in keys:
            raise InputError(f"{self.name} has no member {key!r}, but {listed(self.keys)}", caller())
        at = self.first + keys.index(key_of(key))
        return range(at, at + 1)


@dataclass(frozen=True)
class LossEntry:
    name: str
    token: Token


Entry = TypeVar("Entry", bound=Array | ChanceEntry | LossEntry)


@dataclass(frozen=True)
class Layout:
    variables: Sequence[Array]
    constraints: Sequence[Array]
    chances: Sequence[ChanceEntry]
    losses: Sequence[LossEntry]
    owners: Sequence[Family] = field(default=())
    """These know the host's objects, and are not stored."""

    @staticmethod
    def of(lowered: Lowered) -> Layout:
        program, model, chances, first = lowered.program, lowered.model, list[ChanceEntry](), 0
        for written, plain in zip(program.chances, model.chances):
            vector, keys = lowered.vectors[plain.scope.vector], _member_keys(plain)
            samples = None if plain.over.around else vector.kept_labels()
            token = written.statement.token
            chances.append(
                ChanceEntry(plain.scope.name, token, first, keys, vector.headings, samples, vector.side is not None)
            )
            first += len(keys)
        losses = [LossEntry(plain.scope.name, own.statement.token) for own, plain in zip(program.losses, model.losses)]
        constraints = _arrays(model.rows.names) + (_arrays(model.cones.rows.names) if model.cones else [])
        owners = [*model.columns.names.families, *model.rows.names.families]
        return Layout(_arrays(model.columns.names.take(model.decided)), constraints, chances, losses, owners)

    def find(self, item: object, among: Sequence[Entry], noun: str) -> Entry:
        """By the host's object, by a statement, or by a name. With `None`, the only one that there is."""
        names = [own.name for own in among]
        if not among:
            raise InputError(f"the model has no {noun}{WHERE.get(noun, '')}", caller())
        if item is None:
            if len(among) > 1:
                raise InputError(f"say which {noun} is meant; the model has {listed(names)}", caller())
            return among[0]
        name = next((family.name for family in self.owners if family.owner is item), None)
        token = getattr(getattr(item, "statement", item), "token", None)
        if name is None and token is not None:
            statements: list[ChanceEntry | LossEntry] = [*self.chances, *self.losses]
            name = next((own.name for own in statements if own.token == token), None)
        # An object of another model may well have a name of this one.
        elif name is None and (isinstance(item, str) or not self.owners):
            name = name_of(item)
        if name not in names:
            asked, where = repr(item) if isinstance(item, str) else "that", WHERE.get(noun, "")
            raise InputError(f"{asked} is no whole {noun} of this model{where}; those are {listed(names)}", caller())
        return among[names.index(name)]

    def stored(self) -> dict[str, Any]:
        """With no class of this package in it, and no index of pandas, whose pickles change with its version."""

        def array(own: Array) -> dict[str, Any]:
            return vars(own) | {"axes": [_stored_labels(axis) for axis in own.axes]}

        def chance(own: ChanceEntry) -> dict[str, Any]:
            return vars(own) | {
                "headings": [vars(part) for part in own.headings],
                "samples": _stored_labels(own.samples),
            }

        return {
            "variables": [array(own) for own in self.variables],
            "constraints": [array(own) for own in self.constraints],
            "chances": [chance(own) for own in self.chances],
            "losses": [vars(own) for own in self.losses],
        }

    @staticmethod
    def from_stored(stored: dict[str, Any]) -> Layout:
        def array(own: dict[str, Any]) -> Array:
            return replace(Array(**own), axes=[_labels(axis) for axis in own["axes"]])

        def chance(own: dict[str, Any]) -> ChanceEntry:
            headings = [Heading(**part) for part in own["headings"]]
            return replace(ChanceEntry(**own), headings=headings, samples=_labels(own["samples"]))

        return Layout(
            [array(own) for own in stored["variables"]],
            [array(own) for own in stored["constraints"]],
            [chance(own) for own in stored["chances"]],
            [LossEntry(**own) for own in stored["losses"]],
        )


def _stored_labels(labels: Any) -> object:
    return {"labels": labels.to_numpy(), "names": list(labels.names)} if hasattr(labels, "nlevels") else labels


def _labels(stored: Any) -> Any:
    if not isinstance(stored, dict):
        return stored
    import pandas as pd

    labels, names = stored["labels"], stored["names"]
    return pd.MultiIndex.from_tuples(labels, names=names) if len(names) > 1 else pd.Index(labels, name=names[0])


def _arrays(names: Names) -> list[Array]:
    """Those that the user has written."""
    order = np.argsort(names.family, kind="stable")
    runs = np.split(order, np.flatnonzero(np.diff(names.family[order])) + 1) if len(order) else []
    families = ((names.family_of(run[0]), run) for run in runs)
    return [
        Array(own.name, own.axes, own.dims, names.member[run], run) for own, run in families if own.owner is not None
    ]


def _member_keys(chance: PlainChance) -> list[Hashable]:
    """Each has the label of its first row, after the name of that row's family if there are several."""
    if chance.group is None:
        return [()]
    names = chance.scope.rows.names
    firsts = np.unique(chance.group, return_index=True)[1]
    is_mixed = len(set(names.family[firsts].tolist())) > 1
    keys: list[Hashable] = []
    for row in firsts:
        family = names.family_of(row)
        label = family.label(names.member[row])
        keys.append((family.name, *(label if isinstance(label, tuple) else [label])) if is_mixed else label)
    return keys
