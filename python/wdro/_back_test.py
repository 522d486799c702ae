"""Back-tests: what a step is given and gives, and what comes of the whole."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from wdro import _core
from wdro._errors import InputError, caller, in_python_words, number
from wdro._layout import Layout
from wdro._lower import Lowered
from wdro._solution import Solution
from wdro._tuning import PlainStudy
from wdro._vectors import Vector

if TYPE_CHECKING:
    import pandas as pd

State: TypeAlias = Mapping[Any, Any] | Iterable[tuple[Any, Any]]
"""Variables of the host's, or their names, each with its values: one number, an array, or a `Series` by its labels."""


@dataclass(frozen=True, kw_only=True)
class Step:
    """What a period came to, and what it leaves to the next."""

    realised: float | None = None
    """Its real cost or gain. By default it is the objective, with each loss taken at the period's own samples."""
    carry: State = ()
    """The values that variables are held at from the next period on."""


Stepper: TypeAlias = Callable[[Solution, "pd.DataFrame"], Step]


@dataclass(frozen=True)
class PlainStep:
    realised: float | None
    carry: dict[int, float]
    """By the variables' numbers."""


@dataclass(frozen=True)
class PlainBackTest:
    study: PlainStudy
    tunings: Sequence[PlainStudy] | None
    step: Callable[[_core.Solution, list[int]], PlainStep] | None
    records: str | None


def held(state: State, layout: Layout) -> dict[int, float]:
    numbers: dict[int, float] = {}
    for variable, given in state.items() if isinstance(state, Mapping) else state:
        array = layout.find(variable, layout.variables, "variable")
        try:
            if hasattr(given, "iloc") and array.axes and not isinstance(array.axes[0], range):
                values = np.ravel(given.loc[array.index(array.members)])
            else:
                values = np.broadcast_to(given, [len(axis) for axis in array.axes] or [1]).ravel()[array.members]
            numbers |= dict(zip(array.positions.tolist(), values.astype(float).tolist(), strict=True))
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{array.name} needs one number, or one for each of its members", caller()) from None
    return numbers


def starting_at(plain: Lowered, state: State) -> Lowered:
    values, columns = held(state, Layout.of(plain)), plain.model.columns
    lower, upper, fixed = columns.lower.copy(), columns.upper.copy(), plain.model.decided[list(values)]
    lower[fixed] = upper[fixed] = list(values.values())
    return replace(plain, model=replace(plain.model, columns=replace(columns, lower=lower, upper=upper)))


class Stepping:
    """Calls the user's step for the Rust side, which passes on only the words of an exception."""

    def __init__(self, step: Stepper, plain: Lowered, vector: Vector) -> None:
        import pandas as pd

        self._step, self._plain, self._layout = step, plain, Layout.of(plain)
        self._samples = pd.DataFrame(vector.values, vector.kept_labels(), vector.component_names())
        self.failure: Exception | None = None

    def __call__(self, found: _core.Solution, positions: list[int]) -> PlainStep:
        try:
            own = self._step(Solution(self._plain, found), self._samples.iloc[positions])
            if not isinstance(own, Step):
                raise InputError(f"a step returns `wdro.Step(realised=…, carry=…)`, not {own!r}", caller())
            realised = None if own.realised is None else number(own.realised, "`realised`")
            return PlainStep(realised, held(own.carry, self._layout))
        except Exception as failure:
            failure.add_note(f"in the period of {self._samples.index[positions[0]]}")
            self.failure = failure
            raise


class BackTest:
    """What each setting would have cost, and how often it would have failed. It prints as a table and a verdict."""

    def __init__(self, found: _core.BackTested, plain: Lowered, vector: Vector) -> None:
        self._found, self._layout = found, Layout.of(plain)
        self._labels = vector.kept_labels()

    @property
    def best(self) -> int | None:
        """The setting with the best realised mean, among those that decide every period and keep to the target."""
        return None if self._found["best"] is None else self._found["best"] + 1

    def settings(self) -> pd.DataFrame:
        """A row for each setting, counted from 1. `lower` and `upper` are a 95% interval for its violation."""
        import pandas as pd

        rows = [{name: value for name, value in own.items() if name != "periods"} for own in self._found["tracks"]]
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="setting")).dropna(axis="columns", how="all")

    def periods(self, setting: int | None = None) -> pd.DataFrame:
        """A row for each period of a setting, by default the best or else the first, under its first sample's label."""
        import pandas as pd

        periods = self._periods(setting)
        table = pd.DataFrame(periods, self._index(periods), ["status", "objective", "realised", "samples", "unsafe"])
        return table.astype({"objective": float, "realised": float})

    def values(self, variable: object, setting: int | None = None) -> pd.DataFrame:
        """A variable in each period, with a column for each of its members."""
        import pandas as pd

        array, periods = self._layout.find(variable, self._layout.variables, "variable"), self._periods(setting)
        nothing = np.full(len(array.positions), np.nan)
        rows = [nothing if own["decision"] is None else np.take(own["decision"], array.positions) for own in periods]
        return pd.DataFrame(rows, self._index(periods), array.index(array.members))

    def to_html(self) -> str:
        """A report with figures, as one page that any browser shows."""
        return self._found["html"]

    def __repr__(self) -> str:
        return in_python_words(self._found["summary"])

    def _periods(self, setting: int | None) -> list[_core.Period]:
        tracks = self._found["tracks"]
        if setting is not None and setting not in range(1, len(tracks) + 1):
            raise InputError(f"the settings are counted from 1 to {len(tracks)}, so {setting!r} is none", caller())
        return tracks[(setting or self.best or 1) - 1]["periods"]

    def _index(self, periods: Sequence[_core.Period]) -> pd.Index:
        import pandas as pd

        return pd.Index(self._labels[[own["first"] for own in periods]])
