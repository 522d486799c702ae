"""What a study is about: some statements of a model, and the samples that they share."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from wdro import _core
from wdro._back_test import BackTest, PlainBackTest, Stepper, Stepping
from wdro._errors import InputError, caller, number
from wdro._layout import ChanceEntry, Layout, LossEntry
from wdro._lower import Lowered, PlainSet
from wdro._options import Options
from wdro._running import run
from wdro._sets import Ambiguity
from wdro._side import Conditioning, checked_way
from wdro._tuning import PlainFolds, PlainStudy, WalkForward

Item = TypeVar("Item")


def each_checked(items: object, check: Callable[[object], Item]) -> list[Item] | None:
    if items is not None and not isinstance(items, Iterable):
        raise InputError(f"expected a list of what to try, not {items!r}", caller())
    return None if items is None else [check(item) for item in items]


def tuned(layout: Layout, of: object) -> Sequence[ChanceEntry | LossEntry]:
    if of is None:
        return layout.chances or [layout.find(None, layout.losses, "worst case")]
    if isinstance(of, list | tuple) and of:
        return [layout.find(own, layout.chances, "chance constraint") for own in of]
    entries: list[ChanceEntry | LossEntry] = [*layout.chances, *layout.losses]
    return [layout.find(of, entries, "chance constraint or worst case")]


class Subject:
    def __init__(self, plain: Lowered, of: object) -> None:
        self.plain, self.entries = plain, tuned(Layout.of(plain), of)
        scopes = [own.scope for own in plain.model.chances] + [own.scope for own in plain.model.losses]
        self.position = next(scope.vector for scope in scopes if scope.name == self.entries[0].name)
        self.vector = plain.vectors[self.position]

    def own_way(self) -> list[Conditioning]:
        return [self.vector.side.by] if self.vector.side and self.vector.side.by else []

    def ways_of_a_walk(self, by: object) -> list[Conditioning] | None:
        """Those that are listed, or else the samples' own."""
        return each_checked(by, checked_way) or self.own_way() or None

    def walk(self, walk: object) -> PlainFolds:
        if not isinstance(walk, WalkForward):
            raise InputError(f"a back-test begins with a `WalkForward`, not {walk!r}", caller())
        return PlainFolds.of(walk, None, self.vector)

    def study(
        self,
        folds: PlainFolds,
        radii: Iterable[float] | None,
        sets: Sequence[Ambiguity] | None,
        by: Sequence[Conditioning] | None,
        target: float | None,
        confidence: float | None,
    ) -> PlainStudy:
        return PlainStudy(
            [at for entry in self.entries if isinstance(entry, ChanceEntry) for at in entry.members(None)],
            self.entries[0].name if isinstance(self.entries[0], LossEntry) else None,
            each_checked(radii, lambda radius: number(radius, "a radius")),
            None if sets is None else [PlainSet.of(over, self.vector) for over in sets],
            folds,
            None if target is None else number(target, "the target"),
            None if confidence is None else number(confidence, "the confidence"),
            by,
        )

    def back_test(
        self,
        study: PlainStudy,
        tunings: Sequence[PlainStudy] | None,
        step: Stepper | None,
        records: str | os.PathLike[str] | None,
        options: Options,
    ) -> BackTest:
        stepper = None if step is None else Stepping(step, self.plain, self.vector)
        test = PlainBackTest(study, tunings, stepper, None if records is None else os.fspath(records))
        model = _core.Model(self.plain.model)
        try:
            return BackTest(run(lambda handle: model.back_test(test, handle), options), self.plain, self.vector)
        except InputError:
            if stepper is None or stepper.failure is None:
                raise
            raise stepper.failure from None
