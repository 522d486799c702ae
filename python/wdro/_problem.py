"""A model that has been read from its host, and can be solved again and again."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np

from wdro import _core
from wdro._arrays import Floats, integers
from wdro._back_test import BackTest, State, Stepper, starting_at
from wdro._errors import Error, InputError, Interrupted, caller
from wdro._layout import ChanceEntry, Layout, LossEntry
from wdro._lower import Lowered, PlainVector, lowered
from wdro._options import Options
from wdro._program import Chance, Loss, Program
from wdro._running import run
from wdro._samples import Source
from wdro._sets import Ambiguity, checked
from wdro._side import Conditioning, Side, checked_way, day_of
from wdro._solution import Solution
from wdro._statements import Token
from wdro._subject import Subject, each_checked, tuned
from wdro._tuning import Contiguous, Folds, PlainFolds, PlainStudy, Tuning, WalkForward
from wdro._vectors import by_name


class BaseProblem(ABC):
    """What the `Problem` of every host can do."""

    def __init__(self) -> None:
        self.solution: Solution | None = None
        """That of the last solve, if it had one."""
        self._renewed: dict[Source, Source] = {}
        self._sets: dict[Token, Ambiguity] = {}
        self._last: _core.Solution | None = None

    @abstractmethod
    def _program(self) -> Program:
        """The host's model, as arrays."""

    @abstractmethod
    def _write_back(self, values: Floats, solution: Solution) -> None:
        """Gives the host a value for each column. That of one which waits is NaN."""

    def solve(self, *, warm_start: bool = True, **options: Unpack[Options]) -> Solution:
        """Solves the model, and gives the host's variables their values.

        With `warm_start`, the search begins at the last solution, which does not change the optimum. The options are
        `method`, `time_limit`, `gap`, `threads`, `log` and `progress`.
        """
        return self._solve(self._lower(), self._last if warm_start else None, options)

    def set_samples(self, samples: object) -> None:
        """Puts new samples in the place of the old ones, without reading the host's model again.

        Their columns pair by label. If several parameters are random, give a mapping from some of them, or from their
        names, to their tables. Bounds stay unless they are given anew, and weights do not.
        """
        sources = self._sources()
        given = by_name(samples, [source.name for source in sources])
        self._renewed |= {
            own: self._renewed.get(own, own).renewed(given[own.name]) for own in sources if own.name in given
        }

    def set_given(self, day: object) -> None:
        """Decides for another day, whose features come as a mapping or a `Series`."""
        given = day_of(day)
        if not any(self._renewed.get(own, own).side for own in self._sources()):
            raise InputError("no samples have features; give them as `Samples(table, features=…, by=…)`", caller())
        self._change_sides(self._sources(), lambda side: replace(side, given=given))

    def set_radius(self, radius: float, of: object = None) -> None:
        """Changes the radius of a chance constraint or a worst case. With none named, it is what `tune` would tune."""
        for entry in tuned(Layout.of(self._lower()), of):
            self._sets[entry.token] = self._set_of(entry).with_radius(radius)

    def largest_radius(self, of: object = None, **options: Unpack[Options]) -> float:
        """The largest radius of one chance constraint at which the model has a solution."""
        plain = self._lower()
        layout = Layout.of(plain)
        entry = layout.find(of, layout.chances, "chance constraint")
        if len(entry.keys) > 1:
            raise InputError(f"{entry.name} is a family, whose members each have a largest radius", caller())
        model = _core.Model(plain.model)
        return run(lambda handle: model.largest_radius(entry.first, handle), options)

    def tune(
        self,
        radii: Iterable[float] | None = None,
        *,
        sets: Iterable[Ambiguity] | None = None,
        by: Iterable[Conditioning] | None = None,
        of: object = None,
        cv: Folds = 5,
        groups: object = None,
        target: float | None = None,
        confidence: float | None = None,
        **options: Unpack[Options],
    ) -> Tuning:
        """Chooses the radius from the samples, keeps it, and solves with it.

        For each of the `radii`, in each of the `sets` if some are given, the model is solved on some of the samples and
        tried on the others. The cheapest whose held-out violation keeps to the `target`, by default the risk, is
        chosen. With a `confidence` such as 0.9, an upper confidence bound must keep to it.

        `of` is a chance constraint, a list of them, or a worst case, for which the best held-out objective counts. By
        default it is all chance constraints, or failing those the only worst case. `cv` is a number of folds,
        `Shuffled`, `Contiguous`, `WalkForward`, one of scikit-learn's splitters with its `groups`, or pairs of the
        positions to decide on and to hold out.

        With conditional samples, each held-out day is decided by its own features, and `by` lists ways to try.
        """
        plain = self._lower()
        subject = Subject(plain, of)
        entries, tried, ways = subject.entries, each_checked(sets, checked), each_checked(by, checked_way)
        if not isinstance(radii, Iterable) and (radii is not None or tried is None and ways is None):
            raise InputError("say which `radii` or `sets` to try, as in `tune([0, 0.01, 0.1, 1])`", caller())
        study = subject.study(PlainFolds.of(cv, groups, subject.vector), radii, tried, ways, target, confidence)
        model = _core.Model(plain.model)
        found = run(lambda handle: model.tune(study, handle), options)
        trials, ways = range(len(found["trials"])), ways or subject.own_way()
        for_each_way = len(trials) // max(len(ways), 1)

        def set_of(entry: ChanceEntry | LossEntry, trial: int) -> Ambiguity:
            over = tried[trial % for_each_way * len(tried) // for_each_way] if tried else self._set_of(entry)
            return over.with_radius(found["trials"][trial]["radius"])

        all_sets = [set_of(entries[0], trial) for trial in trials]
        all_ways = [way for way in ways for _ in range(for_each_way)]
        if isinstance(outcome := found["outcome"], Error):
            return Tuning(found, all_sets, all_ways, outcome)
        chosen = found["chosen"]
        assert chosen is not None
        self._sets |= {entry.token: set_of(entry, chosen) for entry in entries}
        names = [heading.name for heading in subject.vector.headings] if ways else []
        self._change_sides(
            (own for own in self._sources() if own.name in names), lambda side: replace(side, by=all_ways[chosen])
        )
        plain = _on_some_samples(self._lower(), subject.position, found["training"])
        return Tuning(found, all_sets, all_ways, self._solve(plain, outcome, options))

    def back_test(
        self,
        walk: WalkForward,
        radii: Iterable[float] | None = None,
        *,
        sets: Iterable[Ambiguity] | None = None,
        by: Iterable[Conditioning] | None = None,
        of: object = None,
        state: State = (),
        step: Stepper | None = None,
        target: float | None = None,
        records: str | os.PathLike[str] | None = None,
        **options: Unpack[Options],
    ) -> BackTest:
        """Runs the model through its samples, with each decision made on earlier ones only. The problem stays as it is.

        Each combination of `by`, `sets` and `radii` is one setting; `of` and `target` are as in `tune`. `state` holds
        variables at their first values. After each period that has a decision, `step` is given the solution and the
        period's samples, and returns a `Step`. With a folder for `records`, a test that was stopped goes on from there.
        """
        subject = Subject(starting_at(self._lower(for_a_walk=True), state), of)
        ways = subject.ways_of_a_walk(by)
        study = subject.study(subject.walk(walk), radii, each_checked(sets, checked), ways, target, None)
        return subject.back_test(study, None, step, records, options)

    def compare(
        self,
        walk: WalkForward,
        sets: Iterable[tuple[Ambiguity, Iterable[float]]],
        *,
        by: Iterable[Conditioning] | None = None,
        of: object = None,
        folds: int = 5,
        confidence: float | None = None,
        state: State = (),
        step: Stepper | None = None,
        target: float | None = None,
        **options: Unpack[Options],
    ) -> BackTest:
        """Tunes each set on the walk's first window, in contiguous folds, and back-tests them side by side on the rest.

        Each set comes with its radii to try or, if it has no radius, with the risks to ask it for.
        """
        subject = Subject(starting_at(self._lower(for_a_walk=True), state), of)
        ways, cv = subject.ways_of_a_walk(by), PlainFolds.of(Contiguous(folds), None, subject.vector)

        def tuning(pair: object) -> PlainStudy:
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise InputError("each set comes with what to try, as in `(wasserstein(0), [0, 0.1, 0.3])`", caller())
            study = subject.study(cv, pair[1], [checked(pair[0])], ways, target, confidence)
            return study if pair[0].has_radius else replace(study, radii=None, risks=study.radii)

        study = subject.study(subject.walk(walk), None, None, None, target, None)
        return subject.back_test(study, [tuning(pair) for pair in sets], step, None, options)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the model with its samples to wdro's own file, which the command and Rust open."""
        _core.Model(self._lower().model).save(path)

    def _lower(self, *, for_a_walk: bool = False) -> Lowered:
        """A walk takes each day's features from the samples, and needs none of today."""
        plain = lowered(self._program(), self._renewed, self._sets)
        if not for_a_walk and any(own.side and not (own.side.given and own.side.by) for own in plain.vectors):
            raise InputError(
                "samples with `features` need `given` and `by` too, to say for which day and how", caller()
            )
        return plain

    def _sources(self) -> list[Source]:
        scopes = [*(own.scope for own in self._statements()), *self._program().supports]
        return list({binding.source: None for scope in scopes for binding in scope.bindings})

    def _change_sides(self, sources: Iterable[Source], change: Callable[[Side], Side]) -> None:
        for written in sources:
            if (own := self._renewed.get(written, written)).side is not None:
                self._renewed[written] = replace(own, side=change(own.side))

    def _statements(self) -> list[Chance | Loss]:
        return [*self._program().chances, *self._program().losses]

    def _set_of(self, entry: ChanceEntry | LossEntry) -> Ambiguity:
        written = next(own.statement.over for own in self._statements() if own.statement.token == entry.token)
        return self._sets.get(entry.token, written)

    def _solve(self, plain: Lowered, start: _core.Solution | None, options: Options) -> Solution:
        def accept(found: _core.Solution) -> Solution:
            solution, values = Solution(plain, found), np.full(len(plain.model.columns), np.nan)
            values[plain.model.decided] = np.frombuffer(found.decision())
            self._write_back(values, solution)
            self.solution, self._last = solution, found
            return solution

        def salvage(found: _core.Solution, interrupted: Interrupted) -> None:
            interrupted.solution = accept(found)

        self.solution, model = None, _core.Model(plain.model)
        return accept(run(lambda handle: model.solve(start, handle), options, salvage))


def _on_some_samples(plain: Lowered, position: int, samples: Sequence[int] | None) -> Lowered:
    """A walk that slides makes its final decision on its last window."""
    if samples is None:
        return plain
    vectors, plain_vectors = list(plain.vectors), list(plain.model.vectors)
    vectors[position] = vectors[position].take(integers(samples))
    plain_vectors[position] = PlainVector.of(vectors[position])
    return Lowered(plain.program, replace(plain.model, vectors=plain_vectors), vectors)
