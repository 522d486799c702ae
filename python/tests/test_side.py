import cvxpy as cp
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
import wdro
import wdro.pyomo
from sklearn.dummy import DummyRegressor
from sklearn.linear_model import LinearRegression
from wdro import empirical, kernel, neighbours, residuals, unconditional, wasserstein_inf
from wdro.cvxpy import P, Problem, Random

BUSY = {"kind": "busy", "rain": 1}


@pytest.fixture
def known(history):
    """Every other day is busy."""
    return pd.DataFrame({"kind": ["quiet", "busy"] * 30, "rain": history["fish"]}, history.index)


@pytest.fixture
def demand(history, known):
    return history["steak"] + 20 * (known["kind"] == "busy")


def newsvendor(demand, **side):
    stock = cp.Variable()
    return Problem(cp.Minimize(stock), [P(stock >= Random(demand, **side), over=wasserstein_inf(0)) >= 0.8])


def quantile(values):
    return np.sort(values)[-1 - len(values) // 5]


def test_neighbours_are_the_days_of_the_same_kind_and_features_pair_by_label(demand, known):
    problem = newsvendor(demand, features=known[["kind"]][::-1], given={"kind": "busy"}, by=neighbours(10))
    assert problem.solve().objective == pytest.approx(quantile(demand[1::2]))
    assert set(problem.solution.given_up().index) == set(demand.index[demand > problem.solution.objective + 1e-6])
    problem.set_given({"kind": "quiet"})
    assert problem.solve().objective == pytest.approx(quantile(demand[::2]))


def test_samples_without_labels_go_by_their_positions(demand, known):
    problem = newsvendor(demand.to_numpy(), features={"kind": list(known["kind"])}, given=BUSY, by=neighbours(10))
    stock = problem.solve().objective
    assert sorted(problem.solution.given_up().index) == np.flatnonzero(demand > stock + 1e-6).tolist() != []


def test_a_forecast_of_the_users_own_gets_its_past_errors(demand, known):
    guess = 5.0 + known["rain"]
    problem = newsvendor(demand, features=guess.rename("guess"), given={"guess": 40}, by=residuals("guess"))
    assert problem.solve().objective == pytest.approx(40 + quantile(demand - guess))
    capped = newsvendor(demand, upper=45, features={"guess": guess}, given={"guess": 40}, by=residuals("guess"))
    assert capped.solve().objective == pytest.approx(45)


def test_a_regressor_is_fitted_without_the_samples_whose_errors_it_gives(demand, known):
    runs = np.array_split(np.arange(60), 5)
    errors = np.concatenate([demand.iloc[run] - np.delete(demand.to_numpy(), run).mean() for run in runs])
    by_mean = newsvendor(demand, features=known, given=BUSY, by=residuals(DummyRegressor()))
    assert by_mean.solve().objective == pytest.approx(demand.mean() + quantile(errors))
    ways = [residuals(LinearRegression()), residuals(penalty=1e-7)]
    theirs, own = (newsvendor(demand, features=known, given=BUSY, by=by).solve().objective for by in ways)
    assert theirs == pytest.approx(own)


def test_tuning_keeps_the_way_that_it_chose(demand, known):
    problem = newsvendor(demand, features=known, given={"kind": "quiet", "rain": 1}, by=unconditional())
    tuning = problem.tune([0, 2], by=[unconditional(), kernel(0.5), residuals(LinearRegression())], cv=3, target=0.25)
    assert len(tuning.trials()) == 6 and tuning.by != unconditional()
    assert problem.solve().objective == pytest.approx(tuning.solution.objective)
    assert tuning.solution.objective < demand[1::2].min()


def test_another_host_takes_them_as_samples(demand, known):
    model = pyo.ConcreteModel()
    model.stock, model.demand = pyo.Var(), pyo.Param(mutable=True, initialize=0)
    model.cost, model.enough = pyo.Objective(expr=model.stock), pyo.Constraint(expr=model.stock >= model.demand)
    samples = wdro.Samples(demand, features=known[["kind"]], given={"kind": "busy"}, by=neighbours(10))
    wdro.pyomo.solve(model, wdro.pyomo.P(samples=[(model.demand, samples)], over=empirical()) >= 0.8)
    assert model.stock.value == pytest.approx(quantile(demand[1::2]))


class Broken(DummyRegressor):
    def fit(self, X, y):
        raise RuntimeError("out of coffee")


@pytest.mark.parametrize(
    ("given", "by", "words"),
    [
        ({"kind": "closed", "rain": 1}, neighbours(10), 'no past sample has "closed" for the feature "kind"'),
        ({"kind": "busy"}, neighbours(10), 'the feature "rain" is missing'),
        ({"kind": "busy", "rain": np.nan}, neighbours(10), "the feature 'rain' is missing in row 0"),
        ({"kind": "busy", "rain": "wet"}, neighbours(10), 'the feature "rain" is a number, not "wet"'),
        ({"kind": "busy", "rain": 99}, neighbours(1), "take more neighbours"),
        (BUSY, "ridge", "`by` takes such as"),
        (BUSY, None, "need `given` and `by` too"),
    ],
)
def test_a_mistake_is_named(demand, known, given, by, words):
    with pytest.raises(wdro.InputError, match=words):
        newsvendor(demand, features=known, given=given, by=by).solve()


def test_a_regressors_own_error_is_quoted(demand, known):
    with pytest.raises(wdro.InputError, match="the forecast failed: RuntimeError: out of coffee"):
        newsvendor(demand, features=known, given=BUSY, by=residuals(Broken())).solve()
