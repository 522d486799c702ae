from statistics import NormalDist

import cvxpy as cp
import numpy as np
import pytest
import wdro
from wdro import WalkForward, empirical, gaussian, moments, wasserstein, wasserstein_inf, wasserstein_p
from wdro.cvxpy import P, Problem, Random


def shop(demand, most=99, over=None):
    stock, order = cp.Variable(name="stock"), cp.Variable(name="order", nonneg=True)
    enough = P(stock + order >= Random(demand), over=over or wasserstein_inf(0)) >= 0.8
    return Problem(cp.Minimize(order), [enough, order <= most]), stock, order


def keep_the_rest(solution, days):
    held = solution.values()["value"].sum()
    return wdro.Step(carry={"stock": max(held - days.to_numpy().sum(), 0)})


def test_each_period_is_that_of_a_run_by_hand(history):
    demand = history["steak"]
    problem, stock, order = shop(demand, most=12)
    result = problem.back_test(WalkForward(5, sliding=True), state={stock: 2}, step=keep_the_rest)
    held, orders, short = 2, [], []
    for day in range(5, 60):
        bought = max(np.sort(demand[day - 5 : day])[-2] - held, 0)
        orders.append(bought if bought <= 12 else np.nan)
        short.append(bought > 12 or held + bought < demand.iloc[day])
        held = max(held + bought - demand.iloc[day], 0) if bought <= 12 else held
    periods = result.periods()
    assert periods.index.equals(demand.index[5:]) and periods["unsafe"].tolist() == short
    assert periods["realised"].to_numpy() == pytest.approx(orders, nan_ok=True)
    assert result.values(order).to_numpy().ravel() == pytest.approx(orders, nan_ok=True)
    assert result.settings()["undecided"].item() == np.isnan(orders).sum() > 0 and result.best is None


def test_months_are_periods_and_settings_are_ranked(history):
    problem, stock, _ = shop(history["steak"])
    result = problem.back_test(WalkForward(1, unit="month"), [9, 0, 5], state={stock: 0}, target=0.05)
    assert result.periods()["samples"].tolist() == [29] and result.best == 3
    assert result.settings()["realised"].tolist() == pytest.approx(np.sort(history["steak"][:31])[-7] + [9, 0, 5])
    assert "<svg" in result.to_html()


def test_a_test_that_was_stopped_goes_on_from_its_records(history, tmp_path):
    problem, stock, _ = shop(history["steak"])
    seen, broken = [], [history.index[50]]

    def step(solution, days):
        if days.index[0] in broken:
            raise ZeroDivisionError
        seen.append(days.index[0])
        return keep_the_rest(solution, days)

    with pytest.raises(ZeroDivisionError, match="in the period of 2024-02-20"):
        problem.back_test(WalkForward(40), state={stock: 2}, step=step, records=tmp_path)
    broken.clear()
    resumed = problem.back_test(WalkForward(40), state={stock: 2}, step=step, records=tmp_path)
    assert seen.count(history.index[40]) == 1
    whole = problem.back_test(WalkForward(40), state={stock: 2}, step=step)
    assert resumed.periods().equals(whole.periods())


@pytest.mark.parametrize(("over", "score"), [(moments(), 2), (gaussian(), NormalDist().inv_cdf(0.8))])
def test_a_set_of_moments_asks_for_so_many_deviations(history, over, score):
    problem, stock, order = shop(history["steak"], over=over)
    problem.solve()
    assert stock.value + order.value >= history["steak"].mean() + score * history["steak"].std() - 1e-6
    result = problem.back_test(WalkForward(59), state={stock: 0})
    assert result.periods()["objective"].item() == pytest.approx(
        history["steak"][:59].mean() + score * history["steak"][:59].std()
    )


def test_order_two_moves_a_tied_tail_by_the_root_of_its_share():
    stock = cp.Variable()
    enough = P(stock >= Random(np.full(8, 5.0)), over=wasserstein_p(2, 1)) >= 0.75
    assert Problem(cp.Minimize(stock), [enough]).solve().objective == pytest.approx(5 + 1 / 0.25**0.5, rel=1e-4)


def test_each_set_is_tuned_on_the_first_window(history):
    problem, stock, _ = shop(history["steak"])
    sets = [(wasserstein(0), [0, 0.1, 1]), (empirical(), [0.2, 0.05]), (gaussian(), [0.2, 0.05])]
    result = problem.compare(WalkForward(40, step=10), sets, folds=4, target=0.1, state={stock: 0})
    first = cp.Variable()
    alone = Problem(cp.Minimize(first), [P(first >= Random(history["steak"][:40]), over=wasserstein(0)) >= 0.8])
    tuning = alone.tune([0, 0.1, 1], cv=wdro.Contiguous(4), target=0.1)
    assert result.periods(1)["objective"].iloc[0] == pytest.approx(tuning.solution.objective)
    assert result.settings()["risk"].tolist() == [0.2, 0.05, 0.05]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"step": lambda solution, days: 3}, "a step returns `wdro.Step"),
        ({"state": {"stock": [1, 2]}}, "stock needs one number"),
        ({"state": {"stok": 1}}, "stok"),
        ({"step": lambda solution, days: wdro.Step(carry={"stock": np.nan})}, "the next value of stock is NaN"),
    ],
)
def test_a_mistake_is_named(history, options, words):
    with pytest.raises(wdro.InputError, match=words):
        shop(history["steak"])[0].back_test(WalkForward(58), **options)
