"""A certified decision, and all that can be asked of it."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from wdro import _core
from wdro._arrays import Floats, label_at
from wdro._errors import InputError, caller, in_python_words, number
from wdro._layout import Array, ChanceEntry, Layout, LossEntry
from wdro._lower import Lowered, PlainVector
from wdro._notebook import member_name, table
from wdro._options import Method
from wdro._results import Certificate, Evaluation, Evidence, LossCertificate, Status
from wdro._running import run
from wdro._vectors import Vector

if TYPE_CHECKING:
    import pandas as pd

PICKLE_VERSION = 1


class Solution:
    """A decision that has passed every chance constraint's closed form, and the model's own rows.

    A method that takes a part of the model takes the host's own object, or its name. One that takes a chance constraint
    needs none where the model has just one. Those that give a `DataFrame` need pandas.
    """

    objective: float
    status: Status
    method: Method
    doubt: str | None
    """If numerical trouble stood in the way of the proof, its likely cause and what to change."""
    seconds: float
    """The time of the solve, without that of reading the host's model."""

    def __init__(self, lowered: Lowered, found: _core.Solution) -> None:
        self._lowered, self._found = lowered, found
        self._decision = np.frombuffer(found.decision())
        self._claim(found.claims())

    def _claim(self, claims: _core.Claims) -> None:
        self._claims = claims
        self.objective = claims["objective"]
        self.status, self.method, self.seconds = Status(claims["status"]), Method(claims["method"]), claims["seconds"]
        self.doubt = claims["doubt"] and in_python_words(claims["doubt"])

    @property
    def bound(self) -> float | None:
        """A value that no decision can beat. For a conservative answer, a relaxation is solved when this is first read."""
        return self._proof["bound"]

    @property
    def gap(self) -> float | None:
        """The distance from the objective to the bound, as a share of the objective."""
        return self._proof["gap"]

    @property
    def evidence(self) -> Evidence | None:
        """What the bound rests on."""
        return Evidence(self._proof["evidence"]) if self._proof["evidence"] else None

    @property
    def is_optimal(self) -> bool:
        """Whether the decision is proven to be within the gap of the optimum."""
        return self.status is Status.OPTIMAL

    def values(self, variable: object = None) -> pd.DataFrame:
        """The column `value` of one variable under its labels, or of all under their names and labels."""
        return self._table(
            self._layout.variables, variable, "variable", "value", lambda own: self._decision[own.positions]
        )

    def prices(self, constraint: object = None, *, time_limit: float | None = None) -> pd.DataFrame:
        """The column `price`: the rate at which the objective changes as a row's bound grows.

        That is with the integer variables, and the samples that are given up, held as they are.
        """
        arrays = self._layout.constraints
        asked = arrays if constraint is None else [self._layout.find(constraint, arrays, "constraint")]
        names = [own.name for own in asked]
        prices = dict(zip(names, run(lambda handle: self._found.prices(names, handle), {"time_limit": time_limit})))
        return self._table(arrays, constraint, "constraint", "price", lambda own: np.frombuffer(prices[own.name]))

    def certificate(self, of: object = None, key: Hashable | None = None) -> Certificate:
        """That of a chance constraint. Of a family from `each=True`, that of one key, or else the weakest."""
        return max(self._certificates(self._chance(of), key), key=lambda own: own.worst_case_violation)

    def certificates(self) -> pd.DataFrame:
        """A row for each chance constraint, with the fields of a `Certificate`."""
        import pandas as pd

        chances = self._layout.chances
        rows = [vars(own) for entry in chances for own in self._certificates(entry, None)]
        index = [(entry.name, "" if key == () else key) for entry in chances for key in entry.keys]
        return pd.DataFrame(rows, pd.MultiIndex.from_tuples(index, names=["constraint", "key"]))

    def worst_case(self, of: object = None) -> LossCertificate:
        """The value of an `E` or a `CVaR` at this decision, in the worst case and on the samples."""
        entry: LossEntry = self._layout.find(of, self._layout.losses, "worst case")
        return LossCertificate(**self._found.loss(entry.name))

    def given_up(self, of: object = None, key: Hashable | None = None) -> pd.DataFrame:
        """The unsafe samples under their labels, the worst first, with the condition that each breaks worst.

        `slack` is the distance to the boundary, in the set's norm, and is negative here.
        """
        return self._samples(of, key, "given_up")

    def nearly_unsafe(self, of: object = None, key: Hashable | None = None) -> pd.DataFrame:
        """The safe samples that a worst case carries to the boundary, the nearest first. They hold the decision."""
        return self._samples(of, key, "nearly_unsafe")

    def evaluate(
        self, samples: object, of: object = None, key: Hashable | None = None, *, confidence: float = 0.95
    ) -> Evaluation:
        """Tests the decision on new samples, whose columns pair by label.

        Those of several parameters come as a mapping. Of a family from `each=True`, this tests one key, or else gives
        the member that fares worst.
        """
        entry, confidence = self._chance(of), number(confidence, "the confidence")
        vector = Vector.read_as(samples, entry.headings)
        plain = PlainVector(vector.values, vector.weights, None, None)
        tested = self._found.evaluate(list(entry.members(key)), plain, confidence)
        return Evaluation(**max(tested, key=lambda own: own["violation"]), confidence=confidence)

    def to_html(self, *, time_limit: float | None = 10) -> str:
        """The full report, as one page that any browser shows. Prices that pass the time limit are left out."""
        return run(self._found.html, {"time_limit": time_limit})

    def __str__(self) -> str:
        return self._summary

    def __repr__(self) -> str:
        return f"<wdro.Solution: {self.status}, objective {self.objective:.7g}>"

    def _repr_html_(self) -> str:
        layout = self._layout
        claims = [self.status, self.objective, self.bound, self.gap, self.evidence, self.seconds]
        chances = (
            [member_name(entry.name, key), own.risk, own.radius, own.worst_case_violation, own.empirical_violation]
            for entry in layout.chances
            for key, own in zip(entry.keys, self._certificates(entry, None))
        )
        losses = ([own.name, *vars(self.worst_case(own.name)).values()] for own in layout.losses)
        values = (
            [member_name(own.name, label_at(own.axes, member)), self._decision[at]]
            for own in layout.variables
            for member, at in zip(own.members, own.positions)
        )
        return (
            table(["status", "objective", "bound", "gap", "evidence", "seconds"], [claims])
            + table(["doubt"], [[self.doubt]] if self.doubt else [])
            + table(["chance constraint", "risk", "radius", "worst-case violation", "on the samples"], chances)
            + table(["loss", "worst case", "on the samples"], losses)
            + table(["variable", "value"], values)
        )

    def __getstate__(self) -> dict[str, Any]:
        return {
            "version": PICKLE_VERSION,
            "model": self._model_file,
            "decision": self._decision,
            "claims": {**self._claims, **self._proof},
            "summary": self._summary,
            "layout": self._layout.stored(),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != PICKLE_VERSION:
            raise InputError(f"this solution is of version {state['version']}, and needs a newer wdro", caller())
        self._model_file, self._decision, self._summary = state["model"], state["decision"], state["summary"]
        self._layout = Layout.from_stored(state["layout"])
        self._claim(state["claims"])
        self._proof = state["claims"]

    # A new solution has `_lowered` and `_found`, from which the rest follows. One that was pickled has the rest.

    @cached_property
    def _proof(self) -> _core.Proof:
        return self._found.proof()

    @cached_property
    def _layout(self) -> Layout:
        return Layout.of(self._lowered)

    @cached_property
    def _summary(self) -> str:
        return in_python_words(self._found.summary())

    @cached_property
    def _model_file(self) -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            self._found.model().save(path := os.path.join(folder, "model.json"))
            return Path(path).read_bytes()

    @cached_property
    def _found(self) -> _core.Solution:
        with tempfile.TemporaryDirectory() as folder:
            Path(path := os.path.join(folder, "model.json")).write_bytes(self._model_file)
            return _core.Model.open(path).certify(self._decision)

    def _chance(self, of: object) -> ChanceEntry:
        return self._layout.find(of, self._layout.chances, "chance constraint")

    def _certificates(self, entry: ChanceEntry, key: Hashable | None) -> list[Certificate]:
        return [Certificate(**own) for own in self._found.certificates(list(entry.members(key)))]

    def _samples(self, of: object, key: Hashable | None, which: Literal["given_up", "nearly_unsafe"]) -> pd.DataFrame:
        import pandas as pd

        entry = self._chance(of)
        members = list(entry.members(key))
        explained = run(lambda handle: self._found.explain(members, handle), {})
        samples = sorted((own for member in explained for own in member[which]), key=lambda own: own["slack"])
        frame = pd.DataFrame(samples, columns=["position", "slack", "condition"]).astype({"slack": float})
        positions = frame.pop("position").to_numpy(np.int64)
        if entry.is_conditional and entry.samples is not None:
            # They are only some of the past samples, so their labels must say which.
            texts = pd.Index(entry.samples).to_flat_index().astype(str).fillna("")
            known = {name: at for at, text in enumerate(texts) for name in (f"sample {text}", text)}
            positions = np.array([known[own["label"]] for own in samples], np.int64)
        return frame.set_axis(pd.Index(positions, name="draw") if entry.samples is None else entry.samples[positions])

    def _table(
        self, arrays: Sequence[Array], item: object, noun: str, column: str, numbers: Callable[[Array], Floats]
    ) -> pd.DataFrame:
        import pandas as pd

        def series(array: Array) -> pd.Series:
            # The two sides of a range are one member.
            members, member_of = np.unique(array.members, return_inverse=True)
            return pd.Series(np.bincount(member_of, numbers(array)), array.index(members))

        if item is not None:
            return series(self._layout.find(item, arrays, noun)).to_frame(column)
        parts = [(own, series(own)) for own in arrays]
        index = [(own.name, key if own.axes else "") for own, part in parts for key in part.index]
        numbers_of_all = [value for _, part in parts for value in part]
        return pd.DataFrame({column: numbers_of_all}, pd.MultiIndex.from_tuples(index, names=[noun, "key"]))
