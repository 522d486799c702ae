"""Exact chance constraints from data, inside the model that you already have.

The model is written with `wdro.cvxpy`, `wdro.pyomo` or `wdro.linopy`. What they share is here: the ambiguity sets,
samples, solutions and errors.
"""

from wdro._back_test import BackTest, Step
from wdro._core import __version__
from wdro._errors import (
    Error,
    InfeasibleError,
    InputError,
    Interrupted,
    LimitError,
    SolverError,
    TargetMissedError,
    TooConservativeError,
    UnboundedError,
    UnsupportedError,
)
from wdro._options import Method
from wdro._results import Certificate, Evaluation, Evidence, LossCertificate, Status
from wdro._samples import Samples
from wdro._sets import (
    Ambiguity,
    Kde,
    chi_squared,
    empirical,
    gaussian,
    kl,
    moments,
    variation,
    wasserstein,
    wasserstein_inf,
    wasserstein_p,
)
from wdro._side import Conditioning, kernel, neighbours, residuals, unconditional
from wdro._solution import Solution
from wdro._tuning import Contiguous, Shuffled, Tuning, WalkForward

__all__ = [
    "Ambiguity",
    "BackTest",
    "Certificate",
    "Conditioning",
    "Contiguous",
    "Error",
    "Evaluation",
    "Evidence",
    "InfeasibleError",
    "InputError",
    "Interrupted",
    "Kde",
    "LimitError",
    "LossCertificate",
    "Method",
    "Samples",
    "Shuffled",
    "Solution",
    "SolverError",
    "Status",
    "Step",
    "TargetMissedError",
    "TooConservativeError",
    "Tuning",
    "UnboundedError",
    "UnsupportedError",
    "WalkForward",
    "__version__",
    "chi_squared",
    "empirical",
    "gaussian",
    "kernel",
    "kl",
    "moments",
    "neighbours",
    "residuals",
    "unconditional",
    "variation",
    "wasserstein",
    "wasserstein_inf",
    "wasserstein_p",
]
