"""From a program and its samples to what the Rust side reads, whose `src/describe.rs` has the same fields."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from wdro._arrays import NONE, Floats, Integers, filled, integers, marked
from wdro._errors import InputError, Place
from wdro._program import Chance, Columns, Cones, Family, Loss, Names, Program, Relation, Rows, Scope, Sense, Terms
from wdro._samples import Source, by_column
from wdro._sets import Ambiguity, Kde, Kind
from wdro._side import Side
from wdro._statements import Statement, Token
from wdro._vectors import Vector, linked


class Units(StrEnum):
    PLAIN = "plain"
    STANDARDIZED = "standardized"
    MAHALANOBIS = "mahalanobis"
    WEIGHTED = "weighted"


@dataclass(frozen=True)
class PlainSet:
    kind: Kind
    order: float
    radius: float
    norm: float
    units: Units
    weights: list[float]
    around: Kde | None

    @staticmethod
    def of(over: Ambiguity, vector: Vector) -> PlainSet:
        if over.units is None or isinstance(over.units, str):
            return PlainSet(
                over.kind, over.order, over.radius, over.norm, Units(over.units or Units.PLAIN), [], over.around
            )
        weights = by_column(over.units, vector.heading(), "units").tolist()
        return PlainSet(over.kind, over.order, over.radius, over.norm, Units.WEIGHTED, weights, over.around)


@dataclass(frozen=True)
class PlainVector:
    values: Floats
    weights: Floats | None
    components: list[str] | None
    labels: list[str] | None
    side: Side | None = None

    @staticmethod
    def of(vector: Vector) -> PlainVector:
        return PlainVector(vector.values, vector.weights, vector.component_names(), vector.sample_names(), vector.side)


@dataclass(frozen=True)
class PlainScope:
    """Its symbols are the components of its vector, and its rows are free or at least zero."""

    name: str
    place: Place
    vector: int
    rows: Rows
    waiting: Integers


@dataclass(frozen=True)
class PlainChance:
    scope: PlainScope
    over: PlainSet
    risk: float
    group: Integers | None
    """If it is a family of chance constraints, the one that each row is in. They are numbered as they first appear."""


@dataclass(frozen=True)
class PlainLoss:
    scope: PlainScope
    over: PlainSet
    risk: float | None
    column: int


@dataclass(frozen=True)
class PlainModel:
    columns: Columns
    decided: Integers
    """The columns that are the model's variables, in the order of those."""
    sense: Sense
    objective: Rows
    rows: Rows
    cones: Cones | None
    vectors: Sequence[PlainVector]
    supports: Sequence[PlainScope]
    chances: Sequence[PlainChance]
    losses: Sequence[PlainLoss]


@dataclass(frozen=True)
class Lowered:
    program: Program
    model: PlainModel
    vectors: Sequence[Vector]


def lowered(program: Program, renewed: Mapping[Source, Source], sets: Mapping[Token, Ambiguity]) -> Lowered:
    """`renewed` and `sets` take the place of the samples and of the sets that the program was written with."""
    statements: list[Chance | Loss] = [*program.chances, *program.losses]
    names = _unique_names([own.statement for own in statements], len(program.chances))
    for own in statements:
        if not own.scope.bindings:
            raise InputError("nothing is random here; state it as an ordinary constraint or cost", own.statement.place)
    lowerer = _Lowerer([*(own.scope for own in statements), *program.supports], renewed)

    def scope_and_set(own: Chance | Loss) -> tuple[PlainScope, PlainSet]:
        token = own.statement.token
        _check_equations(own, program.columns)
        scope = lowerer.scope(own.scope, names[token], own.statement.place, program.columns)
        return scope, PlainSet.of(sets.get(token, own.statement.over), lowerer.vectors[scope.vector])

    chances = []
    for chance in program.chances:
        scope, over = scope_and_set(chance)
        chances.append(
            PlainChance(scope, over, chance.statement.risk, _groups(scope) if chance.statement.each else None)
        )
    losses = [PlainLoss(*scope_and_set(loss), loss.statement.risk, loss.column) for loss in program.losses]
    supports = [
        lowerer.scope(own, "the support", own.rows.names.family_of(0).place, program.columns)
        for own in program.supports
    ]
    decided, columns = np.flatnonzero(program.decided), program.columns.names
    model = PlainModel(
        program.columns,
        decided[np.lexsort((columns.member[decided], columns.family[decided]))],
        program.sense,
        program.objective,
        program.rows.without_infinite_sides(),
        program.cones,
        [PlainVector.of(vector) for vector in lowerer.vectors],
        supports + lowerer.boxes,
        chances,
        losses,
    )
    return Lowered(program, model, lowerer.vectors)


def _check_equations(own: Chance | Loss, columns: Columns) -> None:
    rows, terms = own.scope.rows, own.scope.rows.terms
    can_wait = rows.with_terms(terms.has(marked(len(columns), own.scope.waiting)))
    if len(
        wrong := np.flatnonzero((rows.relation == Relation.EQUAL) & rows.with_terms(terms.symbol != NONE) & ~can_wait)
    ):
        raise InputError(
            f"{rows.names.name_of(wrong[0])} is an equation, which cannot hold for many outcomes; make it an "
            "inequality, or let one of its variables wait with `exists`",
            own.statement.place,
        )


def _unique_names(statements: Sequence[Statement], chances: int) -> dict[Token, str]:
    names: dict[Token, str] = {}
    taken: set[str] = set()
    for at, own in enumerate(statements):
        name = own.name or (f"chance constraint {at + 1}" if at < chances else f"worst case {at - chances + 1}")
        if own.token in names or name in taken:
            problem = "this is in the model twice" if own.token in names else f"two statements are named {name!r}"
            raise InputError(problem, own.place)
        names[own.token] = name
        taken.add(name)
    return names


class _Lowerer:
    def __init__(self, scopes: Sequence[Scope], renewed: Mapping[Source, Source]) -> None:
        groups: dict[Source, list[Source]] = {}
        for source, root in linked([own.source for own in scope.bindings] for scope in scopes).items():
            groups.setdefault(root, []).append(source)
        self.vectors = [Vector.of([renewed.get(own, own) for own in group]) for group in groups.values()]
        self.vector: dict[Source, int] = {}
        self.offset: dict[Source, int] = {}
        self.boxes: list[PlainScope] = []
        for position, group in enumerate(groups.values()):
            offset = 0
            for source in group:
                self.vector[source], self.offset[source] = position, offset
                self.boxes += _box(renewed.get(source, source), position, offset)
                offset += source.table.heading.size

    def scope(self, scope: Scope, name: str, place: Place, columns: Columns) -> PlainScope:
        rows = scope.rows.without_infinite_sides()
        terms = rows.terms
        component = filled(max(binding.symbols.max() for binding in scope.bindings) + 2, NONE)
        for binding in scope.bindings:
            component[binding.symbols] = self.offset[binding.source] + binding.columns
        is_equation = rows.relation == Relation.EQUAL
        is_random, waits = terms.symbol != NONE, terms.has(marked(len(columns), scope.waiting))
        if len(wrong := np.flatnonzero(is_random & waits)):
            row, variable = rows.names.name_of(terms.row[wrong[0]]), columns.names.name_of(terms.column[wrong[0]])
            problem = (
                "is chosen once the outcome is known; only a variable that is decided now can have a random factor"
            )
            raise InputError(f"{row} is not bi-affine: it has a random multiple of {variable}, which {problem}", place)
        rows = replace(rows, terms=replace(terms, symbol=component[terms.symbol]))
        other_sides = replace(rows, relation=filled(len(rows), Relation.AT_MOST)).take(is_equation)
        rows = replace(rows, relation=np.where(is_equation, Relation.AT_LEAST, rows.relation)).then(other_sides)
        rows = rows.mirrored(rows.relation == Relation.AT_MOST)
        return PlainScope(name, place, self.vector[scope.bindings[0].source], rows, scope.waiting)


def _box(source: Source, vector: int, offset: int) -> list[PlainScope]:
    """The support that a parameter's bounds give, if it has any."""
    lower, upper = np.flatnonzero(source.lower != -np.inf), np.flatnonzero(source.upper != np.inf)
    if not (count := len(lower) + len(upper)):
        return []
    columns, row, none = np.append(lower, upper), np.arange(count), filled(count, NONE)
    sign = np.where(row < len(lower), 1.0, -1.0)
    bounds = Terms.linear(row, none, -sign * np.append(source.lower[lower], source.upper[upper]))
    terms = Terms.joined([Terms(row, none, none, offset + columns, sign), bounds])
    names = Names([Family(source.name, source.place, [range(len(source.lower))])], filled(count, 0), columns)
    rows = Rows(names, filled(count, Relation.AT_LEAST), terms)
    return [PlainScope("the support", source.place, vector, rows, integers([]))]


def _groups(scope: PlainScope) -> Integers:
    """The two sides of a row stay together, and so do rows that share a waiting variable."""
    names, terms = scope.rows.names, scope.rows.terms
    rows = list(zip(names.family.tolist(), names.member.tolist()))
    waits = np.isin(terms.column, scope.waiting)
    pairs = (
        [rows[row], (NONE, column)] for row, column in zip(terms.row[waits].tolist(), terms.column[waits].tolist())
    )
    roots, numbers = linked(pairs), dict[tuple[int, int], int]()
    return integers(numbers.setdefault(roots.get(row, row), len(numbers)) for row in rows)
