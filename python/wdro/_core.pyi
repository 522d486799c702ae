"""The Rust side, from `src/`."""

import os
from collections.abc import Sequence
from typing import TypedDict, final, type_check_only

from wdro._arrays import Floats
from wdro._back_test import PlainBackTest
from wdro._errors import Error
from wdro._lower import PlainModel, PlainVector
from wdro._options import Settings
from wdro._tuning import PlainStudy

__version__: str

def command(arguments: Sequence[str]) -> int: ...

@final
class Run:
    def __new__(cls, settings: Settings, on_terminal: bool) -> Run: ...
    def cancel(self) -> None: ...
    def progress(self) -> str: ...

@final
class Model:
    def __new__(cls, plain: PlainModel) -> Model: ...
    @staticmethod
    def open(path: str | os.PathLike[str]) -> Model: ...
    def save(self, path: str | os.PathLike[str]) -> None: ...
    def solve(self, start: Solution | None, run: Run) -> Solution: ...
    def certify(self, decision: Floats) -> Solution: ...
    def largest_radius(self, chance: int, run: Run) -> float: ...
    def tune(self, study: PlainStudy, run: Run) -> Tuned: ...
    def back_test(self, test: PlainBackTest, run: Run) -> BackTested: ...

@final
class Solution:
    def model(self) -> Model: ...
    def decision(self) -> bytes: ...
    def claims(self) -> Claims: ...
    def proof(self) -> Proof: ...
    def summary(self) -> str: ...
    def html(self, run: Run) -> str: ...
    def certificates(self, chances: Sequence[int]) -> list[Certified]: ...
    def loss(self, name: str) -> CertifiedLoss: ...
    def explain(self, chances: Sequence[int], run: Run) -> list[Explained]: ...
    def prices(self, constraints: Sequence[str], run: Run) -> list[bytes]: ...
    def evaluate(self, chances: Sequence[int], samples: PlainVector, confidence: float) -> list[Evaluated]: ...

@type_check_only
class Claims(TypedDict):
    status: str
    method: str
    objective: float
    doubt: str | None
    seconds: float

@type_check_only
class Proof(TypedDict):
    bound: float | None
    gap: float | None
    evidence: str | None

@type_check_only
class Certified(TypedDict):
    worst_case_violation: float
    empirical_violation: float
    risk: float
    radius: float
    largest_radius: float | None
    holds: bool

@type_check_only
class CertifiedLoss(TypedDict):
    worst_case: float
    empirical: float

@type_check_only
class Sample(TypedDict):
    position: int
    label: str
    slack: float
    condition: str

@type_check_only
class Explained(TypedDict):
    given_up: list[Sample]
    nearly_unsafe: list[Sample]

@type_check_only
class Evaluated(TypedDict):
    unsafe_count: int
    sample_count: int
    violation: float
    lower: float
    upper: float

@type_check_only
class Trial(TypedDict):
    radius: float
    status: str
    objective: float | None
    held_out_objective: float | None
    held_out_violation: float | None
    meets_target: bool

@type_check_only
class Tuned(TypedDict):
    trials: list[Trial]
    chosen: int | None
    summary: str
    training: list[int] | None
    outcome: Solution | Error

@type_check_only
class Period(TypedDict):
    first: int
    status: str
    objective: float | None
    realised: float | None
    samples: int
    unsafe: int
    decision: list[float] | None

@type_check_only
class Track(TypedDict):
    by: str | None
    radius: float
    risk: float
    realised: float | None
    violation: float | None
    lower: float | None
    upper: float | None
    undecided: int
    meets_target: bool
    periods: list[Period]

@type_check_only
class BackTested(TypedDict):
    tracks: list[Track]
    best: int | None
    summary: str
    html: str
