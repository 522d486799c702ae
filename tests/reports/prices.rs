//! Prices, against finite differences of whole solves.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::Error;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;

use crate::fixture::{assert_near, ball, kitchen};

const ROWS: usize = 5;
const STEP: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
struct Case {
    seed: u64,
    maximize: bool,
    integer: bool,
    cone: bool,
    individual: bool,
    unit: f64,
}

struct Solved {
    objective: f64,
    /// Of each row, and then of the radius.
    prices: Vec<f64>,
}

impl Case {
    /// Cover a demand from four sources, with each right-hand side, and last the radius, moved by its shift.
    fn solve(self, shift: [f64; ROWS + 1]) -> Solved {
        let (mut rng, unit) = (ChaCha8Rng::seed_from_u64(self.seed), self.unit);
        let samples = DMatrix::from_fn(10, 2, |_, _| unit * rng.random_range(4.0..6.0));
        let cost = [1.0, 2.0, 3.0, 5.0].map(|cost| cost + rng.random_range(0.0..0.5));
        let (ξ, mut model) = (RandomVector::from_matrix(samples).unwrap(), Model::new());
        variables!(model; 0 <= x[0..4] <= 40.0 * unit, 0 <= lots <= 1);
        if self.integer {
            model.set_integer(lots);
        }
        let total = sum!(cost[k] * x[k] for k in 0..4) + 0.7 * unit * lots + 3.0 * unit;
        if self.maximize {
            model.maximize(-1 * total)
        } else {
            model.minimize(total)
        }

        let side = |row: usize, value: f64| (value + shift[row]) * unit;
        let cheap = match self.cone {
            true => constraint!(norm!(Norm::L2, x[k] for k in 0..2) <= side(0, 5.0)),
            false => constraint!(2 * x[0] + x[1] <= side(0, 8.0)),
        };
        let families = [
            model.add(cheap),
            model.add(constraint!(x[3] >= side(1, 0.5); x.sum() <= side(2, 100.0))),
            model.add(constraint!(x[0] - 0.5 * x[2] == side(3, 1.0))),
            model.add(constraint!(side(4, 0.0) + 9.0 * unit * lots >= x[1]).named("turned")),
        ];
        let θ = side(ROWS, 0.05);
        let service = model.add(match self.individual {
            true => chance_constraint!(
                P[ξ[0] * (x[0] + x[2]) + ξ[1] * (x[1] + x[3]) >= 50.0 * unit * unit] >= 0.75 over wasserstein(θ, Norm::L2)
            ),
            false => chance_constraint!(P[x[0] + x[2] >= ξ[0]; x[1] + x[3] >= ξ[1]] >= 0.75 over wasserstein(θ, Norm::L2)),
        });
        let solution =
            model.solve_with(&Options::new().gap(0.0).threads(1)).unwrap_or_else(|e| panic!("{self:?}: {e}"));
        let mut prices: Vec<f64> = families.iter().flat_map(|&rows| solution.shadow_prices(rows).unwrap()).collect();
        // That row's shift is on its left-hand side.
        prices[4] = -prices[4];
        prices.push(solution.radius_price(service).unwrap());
        Solved { objective: solution.objective() / unit, prices }
    }
}

#[test]
fn every_price_lies_between_the_rates_on_its_two_sides() {
    let mut priced = [0; ROWS + 1];
    for seed in 0..16 {
        let [maximize, integer, cone, individual] = [1, 2, 4, 8].map(|bit| seed & bit != 0);
        let case = Case { seed, maximize, integer, cone, individual, unit: [1.0, 1e3, 1e-3][seed as usize % 3] };
        let here = case.solve([0.0; ROWS + 1]);
        for (row, &price) in here.prices.iter().enumerate() {
            let rate = |step: f64| {
                let shift = std::array::from_fn(|other| if other == row { step } else { 0.0 });
                (case.solve(shift).objective - here.objective) / step
            };
            let (left, right, slack) = (rate(-STEP), rate(STEP), 0.01 * price.abs().max(1.0));
            let between = left.min(right) - slack <= price && price <= left.max(right) + slack;
            assert!(between, "{case:?}, row {row}: {price} beside {left} and {right}");
            priced[row] += usize::from(price.abs() > 0.05 && (left - right).abs() <= 2.0 * slack);
        }
    }
    // The third row has room, and each other one must have been put to the test.
    assert!(
        priced.iter().enumerate().all(|(row, &count)| if row == 2 { count == 0 } else { count >= 3 }),
        "{priced:?}"
    );
}

/// The solution and the prices when 7x is minimised or maximised under these rows.
fn priced(maximize: bool, rows: impl Fn(Var) -> Constraint) -> (Solution, Vec<f64>) {
    let mut model = Model::new();
    variables!(model; x);
    if maximize {
        model.maximize(7 * x)
    } else {
        model.minimize(7 * x)
    }
    let rows = model.add(rows(x).named("band"));
    let solution = model.solve().unwrap();
    let prices = solution.shadow_prices(rows).unwrap();
    (solution, prices.iter().map(|price| (price * 1e4).round() / 1e4).collect())
}

#[test]
fn a_bound_has_one_price_on_either_side() {
    assert_eq!(priced(false, |x| constraint!(x >= 3)).1, [7.0]);
    assert_eq!(priced(false, |x| constraint!(3 <= x)).1, [7.0]);
    assert_eq!(priced(false, |x| Constraint::at_most(3, x)).1, [7.0]);
    assert_eq!(priced(false, |x| constraint!(3 == x)).1, [7.0]);
    assert_eq!(priced(false, |x| constraint!(3 <= x <= 8)).1, [7.0, 0.0]);
    assert_eq!(priced(false, |x| constraint!(8 >= x >= 3)).1, [0.0, 7.0]);
    assert_eq!(priced(true, |x| constraint!(3 <= x <= 8)).1, [0.0, 7.0]);
    assert_eq!(priced(true, |x| constraint!(8 >= x >= 3)).1, [7.0, 0.0]);
    assert_eq!(priced(true, |x| constraint!(8 >= norm!(Norm::L1, x, x))).1, [3.5]);
}

#[test]
fn the_bound_is_the_side_without_variables_or_else_the_right() {
    let ξ = RandomVector::from_rows([[2.0], [4.0]]).unwrap();
    assert_eq!(priced(false, |x| constraint!(expectation!(E[ξ[0]] over empirical()) <= x)).1, [7.0]);
    assert_eq!(priced(false, |x| constraint!(norm!(Norm::L2, 3, 4) <= x)).1, [7.0]);
    assert_eq!(priced(false, |x| constraint!(2 * x >= x + 3)).1, [7.0]);
    assert_eq!(priced(false, |x| constraint!(x + 3 <= 2 * x)).1, [-7.0]);
}

#[test]
fn reports_show_a_floor_as_it_is_priced() {
    let (solution, _) = priced(false, |x| constraint!(3 <= x <= 8));
    let floor = &serde_json::to_value(&solution).unwrap()["constraints"][0];
    assert_eq!((floor["name"].as_str(), floor["relation"].as_str()), (Some("band[0]"), Some(">=")));
    assert_near(floor["shadow_price"].as_f64().unwrap(), 7.0, 1e-6);

    let page = solution.to_html();
    let row = page.split("<tr>").find(|row| row.contains("band[0]")).unwrap();
    assert!(row.contains("&gt;=") && row.contains(">7<"), "{row}");
    assert!(page.contains("band[0]: x &gt;= 3"), "{page}");
}

#[test]
fn the_radius_price_by_hand() {
    // Each unit of radius adds five to the budget, and so five fish and five steaks.
    let (model, service) = kitchen(ball());
    assert_near(model.solve().unwrap().radius_price(service).unwrap(), 5.0 * (2.0 + 3.0), 1e-4);
    let (model, service) = kitchen(Ambiguity::wasserstein_inf(0.5, Norm::L2));
    assert_near(model.solve().unwrap().radius_price(service).unwrap(), 2.0 + 3.0, 1e-4);
}

#[test]
fn a_radius_that_acts_in_jumps_has_no_price() {
    for ambiguity in [Ambiguity::empirical(), Ambiguity::wasserstein(0.0, Norm::L2), Ambiguity::kl(0.01)] {
        let (model, service) = kitchen(ambiguity);
        assert!(matches!(model.solve().unwrap().radius_price(service), Err(Error::Unsupported { .. })));
    }
}
