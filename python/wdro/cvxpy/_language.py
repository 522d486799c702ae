"""What a user writes inside a cvxpy model."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

import cvxpy as cp
import numpy as np
from cvxpy.atoms.atom import Atom
from cvxpy.utilities.scopes import dpp_scope

from wdro._arrays import key_of, text_of
from wdro._errors import InputError, Place, caller, listed, number
from wdro._samples import Samples, Source
from wdro._sets import Ambiguity, Kind
from wdro._side import Conditioning
from wdro._statements import LossStatement, Probability


class Random(cp.Parameter):
    """A random parameter, known through its samples. It has the shape of one of them.

    `samples` has a sample in each row. If its columns have labels, `demand["fish"]` is that entry. `lower` and `upper`
    say where outcomes can lie, and `weights` how much each sample counts. With their `features`, the samples become
    those of the day that is `given`, `by` a way such as `residuals()`.
    """

    def __init__(
        self,
        samples: Any,
        *,
        lower: Any = None,
        upper: Any = None,
        weights: Any = None,
        features: Any = None,
        given: Any = None,
        by: Conditioning | None = None,
        name: str | None = None,
    ) -> None:
        if not isinstance(samples, Samples):
            samples = Samples(samples, lower=lower, upper=upper, weights=weights, features=features, given=given, by=by)
        elif any(own is not None for own in (lower, upper, weights, features, given, by)):
            raise InputError("give bounds, weights and features to `Samples` or to `Random`, but not to both", caller())
        if name is None and isinstance(own := getattr(samples.data, "name", None), str):
            name = own
        self.source = Source.read(samples, name or f"the Random of line {caller().line}")
        super().__init__(self.source.table.heading.shape, name=name)
        self.source = self.source.named(self.name())

    def __getitem__(self, key: Any) -> cp.Expression:
        if isinstance(key, slice) and (isinstance(key.start, str) or isinstance(key.stop, str)):
            raise InputError(f"pick columns of {self.name()} by a list of labels, not by a slice of them", caller())
        if isinstance(key, list):
            return super().__getitem__([self._position(own) for own in key])
        return super().__getitem__(self._position(key))

    def _position(self, key: Any) -> Any:
        """A label becomes a position. Any other key is cvxpy's."""
        keys = self.source.table.heading.keys or []
        if isinstance(key, str) or isinstance(key, tuple) and any(isinstance(part, str) for part in key):
            if self.ndim != 1 or key_of(key) not in keys:
                columns = listed(map(text_of, keys)) if keys and self.ndim == 1 else "only positions"
                raise InputError(f"{self.name()} has no column {key!r}, but {columns}", caller())
            return keys.index(key_of(key))
        if isinstance(key, int | np.integer) and key_of(key) in keys and keys.index(key_of(key)) != key:
            problem = f'could be a position or a label; write "{key}" for the label, or give the samples as an array'
            raise InputError(f"{self.name()}[{key}] {problem}", caller())
        return key


@dataclass(frozen=True)
class Event:
    conditions: Sequence[cp.Constraint]
    exists: Sequence[cp.Variable]


@dataclass(frozen=True, eq=False)
class Support:
    conditions: Sequence[cp.Constraint]
    place: Place = field(default_factory=caller)


@dataclass(frozen=True, eq=False, kw_only=True)
class WorstCase(LossStatement):
    loss: cp.Expression


@dataclass(frozen=True, eq=False)
class SecondStage:
    objective: cp.Minimize | cp.Maximize
    event: Event
    place: Place = field(default_factory=caller)


class StandIn(cp.Variable):
    """Takes the place of a worst case or a second stage, of which cvxpy knows only the curvature."""

    def __init__(self, meaning: WorstCase | SecondStage, name: str, *, is_convex: bool, is_concave: bool) -> None:
        super().__init__(name=name)
        self.meaning, self.curves_up, self.curves_down = meaning, is_convex, is_concave


class NeedsWdroProblem(Atom):
    """The expression that `E`, `CVaR` and `recourse` give. cvxpy's own solvers refuse it, some by this name."""

    @property
    def stand_in(self) -> StandIn:
        own: StandIn = self.args[0]
        return own

    @property
    def statement(self) -> WorstCase | SecondStage:
        return self.stand_in.meaning

    def name(self) -> str:
        return str(self.stand_in.name())

    def shape_from_args(self) -> tuple[int, ...]:
        return ()

    def sign_from_args(self) -> tuple[bool, bool]:
        return False, False

    def is_atom_convex(self) -> bool:
        return self.stand_in.curves_up

    def is_atom_concave(self) -> bool:
        return self.stand_in.curves_down

    def is_incr(self, idx: int) -> bool:
        return True

    def is_decr(self, idx: int) -> bool:
        return False

    def numeric(self, values: Sequence[Any]) -> Any:
        return values[0]

    def _grad(self, values: Sequence[Any]) -> list[Any]:
        return [None]

    def graph_implementation(self, *arguments: Any, **options: Any) -> NoReturn:
        raise InputError(f"{self.name()} can be solved only in a `wdro.cvxpy.Problem`", self.statement.place)


def P(
    *conditions: cp.Constraint | Iterable[cp.Constraint],
    over: Ambiguity,
    exists: cp.Variable | Iterable[cp.Variable] = (),
    each: bool = False,
    name: str | None = None,
) -> Probability[Event]:
    """The least probability, over a set of distributions, that all the conditions hold. Limit it with `>= 0.95`.

    The variables in `exists` are chosen once the outcome is known: it is safe if some values of them meet the
    conditions. With `each`, every row is a chance constraint of its own.
    """
    return Probability(event=Event(_constraints(conditions), _variables(exists)), over=over, each=each, name=name)


def E(loss: cp.Expression, *, over: Ambiguity, name: str | None = None) -> cp.Expression:
    """The greatest mean of a loss over a set of distributions. It is convex, so it is minimised or limited from above.

    The loss is convex and piecewise linear, and may have a `recourse` in it.
    """
    return _worst_case("E", loss, None, over, name)


def CVaR(loss: cp.Expression, risk: float, *, over: Ambiguity, name: str | None = None) -> cp.Expression:
    """Like `E`, for the mean of the worst outcomes. `risk` is their share, such as 0.05."""
    return _worst_case("CVaR", loss, number(risk, "the risk of a CVaR"), over, name)


def recourse(
    objective: cp.Minimize | cp.Maximize,
    constraints: Iterable[cp.Constraint] = (),
    *,
    variables: cp.Variable | Iterable[cp.Variable],
) -> cp.Expression:
    """The optimum of a linear program in `variables` that is solved once the outcome is known.

    It stands inside `E`, `CVaR` or `P`.
    """
    if not isinstance(objective, cp.Minimize | cp.Maximize):
        raise InputError("a recourse begins with `cp.Minimize(…)` or `cp.Maximize(…)`", caller())
    stage = SecondStage(objective, Event(_constraints([constraints]), _variables(variables)))
    if not stage.event.exists:
        raise InputError("a recourse needs some `variables`", caller())
    is_cost = isinstance(objective, cp.Minimize)
    return NeedsWdroProblem(StandIn(stage, "recourse(…)", is_convex=is_cost, is_concave=not is_cost))


def support(*conditions: cp.Constraint | Iterable[cp.Constraint]) -> Support:
    """Says, by linear conditions on random parameters, where outcomes can lie. It goes among the constraints."""
    return Support(_constraints(conditions))


def _worst_case(
    word: str, loss: cp.Expression, risk: float | None, over: Ambiguity, name: str | None
) -> NeedsWdroProblem:
    if not isinstance(loss, cp.Expression) or loss.size != 1:
        raise InputError(f"the loss of `{word}` must be a cvxpy expression for one number", caller())
    statement = WorstCase(loss=loss, risk=risk, over=over, name=name)
    with dpp_scope():
        is_linear = risk is None and over.kind is Kind.EMPIRICAL and loss.is_affine()
    return NeedsWdroProblem(StandIn(statement, name or f"{word}(…)", is_convex=True, is_concave=is_linear))


def _constraints(given: Iterable[object]) -> list[cp.Constraint]:
    flat = [own for item in given for own in (item if isinstance(item, Iterable) else [item])]
    for item in flat:
        if not isinstance(item, cp.Constraint):
            raise InputError(f"expected a cvxpy constraint, not {item!r}", caller())
    return flat


def _variables(given: cp.Variable | Iterable[cp.Variable]) -> list[cp.Variable]:
    variables = list(given) if isinstance(given, Iterable) and not isinstance(given, cp.Expression) else [given]
    for item in variables:
        if not isinstance(item, cp.Variable):
            raise InputError(f"only a whole cvxpy variable can wait for the outcome, not {item}", caller())
    return variables
