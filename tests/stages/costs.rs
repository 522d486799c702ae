//! Worst-case costs of second stages, against RSOME's values and against a search over where each sample can go.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::Piecewise;
use wdro::prelude::*;

use crate::{assert_close, seeds, tight};

const MOST: [f64; 3] = [30.0, 50.0, 20.0];

/// Six days of three demands, and a model that knows their box.
fn demands() -> (RandomVector, Model) {
    let days = [[12, 30, 7], [18, 22, 15], [9, 35, 11], [25, 18, 4], [15, 27, 19], [20, 40, 9]];
    let (z, mut model) = (RandomVector::from_rows(days.map(|day| day.map(f64::from))).unwrap(), Model::new());
    model.add(support!(0 <= z[k] <= MOST[k] for k in 0..3));
    (z, model)
}

#[track_caller]
fn assert_optimum(model: &Model, optimum: f64) {
    let solution = model.solve_with(&tight()).unwrap();
    assert!(solution.is_optimal() && (solution.objective() - optimum).abs() < 2e-5, "not {optimum}: {solution}");
}

#[test]
fn the_newsvendors_of_rsome() {
    let ((z, mut model), price) = (demands(), [4.0, 2.5, 3.0]);
    variables!(model; x[0..3] >= 0);
    let unsold = sum!(price[k] * max!(x[k] - z[k], 0) for k in 0..3);
    let mut budgeted = model.clone();
    budgeted.add(constraint!(x.sum() <= 60));
    budgeted.minimize(x.sum() - x.dot(price) + expectation!(E[unsold] over wasserstein_inf(3, Norm::L1)));
    assert_optimum(&budgeted, -82.270833);

    model.add(constraint!(x.sum() == 60));
    for (norm, optimum) in [(Norm::L1, -145.333333), (Norm::L2, -142.599893)] {
        model.minimize(expectation!(E[unsold] over wasserstein(2, norm)) - x.dot(price));
        assert_optimum(&model, optimum);
    }
}

#[test]
fn the_transshipment_of_rsome() {
    let ((z, mut model), cost) = (demands(), [[0.0, 0.5, 1.2], [0.5, 0.0, 0.8], [1.2, 0.8, 0.0]]);
    variables!(model; 0 <= x[i in 0..3] <= MOST[i]);
    let later = recourse!(
        minimize sum!(cost[i][j] * y[i, j] for i in 0..3, j in 0..3) + 5 * w.sum()
        over 0 <= y[0..3, 0..3] <= 5, w[0..3] >= 0
        where x[i] + sum!(y[j, i] - y[i, j] for j in 0..3) + w[i] >= z[i] for i in 0..3
    );
    for (radius, optimum) in [(0.0, 70.6), (0.5, 73.1), (2.0, 80.6), (6.0, 98.743590), (8.0, 100.0)] {
        model.minimize(x.sum() + expectation!(E[later] over wasserstein(radius, Norm::L1)));
        assert_optimum(&model, optimum);
    }
}

/// In the 1-norm, a unit of radius adds the steepest slope, which is the dearest shortage.
#[test]
fn a_sum_of_many_maxima_is_not_expanded() {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let rows: Vec<Vec<f64>> = (0..9).map(|_| (0..60).map(|_| rng.random_range(10.0..20.0)).collect()).collect();
    let (ξ, mut model) = (RandomVector::from_rows(&rows).unwrap(), Model::new());
    variables!(model; x[0..60]);
    let price = |k: usize| 2.0 + k as f64 / 10.0;
    let cost = sum!(max!(x[k] - ξ[k], price(k) * (ξ[k] - x[k])) for k in 0..60);
    let item = |k: usize, x: f64| rows.iter().map(|row| (x - row[k]).max(price(k) * (row[k] - x))).sum::<f64>() / 9.0;
    let mean: f64 = (0..60).map(|k| rows.iter().map(|row| item(k, row[k])).fold(f64::MAX, f64::min)).sum();
    for (norm, slope) in [(Norm::L1, price(59)), (Norm::L2, (0..60).map(|k| price(k).powi(2)).sum::<f64>().sqrt())] {
        model.minimize(expectation!(E[cost] over wasserstein(0.5, norm)));
        assert_optimum(&model, mean + 0.5 * slope);
        assert!(model.reformulate(Method::Exact).unwrap().variable_count() < 2000);
    }
}

/// At a toll for each unit of transport, the items come apart: each day's demand stays, or goes to the dearer wall.
#[test]
fn a_sum_of_many_maxima_over_many_weighted_days_in_a_box() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let rows: Vec<[f64; 8]> = (0..300).map(|_| [(); 8].map(|()| rng.random_range(10.0..20.0))).collect();
    let (weight, price) = (|day: usize| (1 + day % 3) as f64 / 600.0, |k: usize| 2.0 + k as f64);
    let ξ = RandomVector::from_rows(&rows).unwrap().with_weights((0..300).map(weight)).unwrap();
    let mut model = Model::new();
    variables!(model; x[0..8]);
    model.add(support!(8 <= ξ[k] <= 21 for k in 0..8));
    let cost = sum!(max!(x[k] - ξ[k], price(k) * (ξ[k] - x[k])) + ξ[k] / 2 for k in 0..8);
    let item = |k: usize, x: f64, toll: f64| -> f64 {
        let net = |from: f64, to: f64| (x - to).max(price(k) * (to - x)) + to / 2.0 - toll * (to - from).abs();
        let worst = |from: f64| net(from, from).max(net(from, 8.0)).max(net(from, 21.0));
        rows.iter().enumerate().map(|(day, row)| weight(day) * worst(row[k])).sum()
    };
    for radius in [0.1, 6.0] {
        let with_toll = |toll: f64| toll * radius + (0..8).map(|k| least(8.0, 21.0, |x| item(k, x, toll))).sum::<f64>();
        model.minimize(expectation!(E[cost] over wasserstein(radius, Norm::L1)));
        assert_optimum(&model, least(0.0, 10.0, with_toll));
    }
}

/// Six plants fill one order, of which a random share is usable. Only the cheapest makes anything.
#[test]
fn a_loss_whose_terms_are_long_sums() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for days in [20, 400] {
        let shares: Vec<[f64; 1]> = (0..days).map(|_| [rng.random_range(0.5..1.0)]).collect();
        let (ξ, mut model) = (RandomVector::from_rows(&shares).unwrap(), Model::new());
        variables!(model; made[0..6] >= 0);
        let (total, cost) = (made.sum(), sum!((6 - k) * made[k] for k in 0..6));
        model.minimize(expectation!(E[max(cost, cost + 4 * (10 - ξ[0] * total))] over wasserstein(0.01, Norm::L2)));
        let short = |made: f64| shares.iter().map(|[share]| (10.0 - share * made).max(0.0)).sum::<f64>() / days as f64;
        assert_optimum(&model, least(0.0, 30.0, |made| made + 4.0 * short(made) + 0.01 * 4.0 * made));
    }
}

#[test]
fn a_stop_reaches_the_copies_of_a_large_second_stage() {
    let ((z, mut model), cancel) = (demands(), Cancel::new());
    variables!(model; x[0..3] >= 0);
    let short = sum!(max!(z[j] + z[k] - x[j] - x[k], 0) for j in 0..3, k in 0..3);
    model.minimize(3 * x.sum() + cvar!(CVaR[short] at 0.5 over wasserstein(1, Norm::L1)));
    let late = model.solve_with(&tight().time_limit(std::time::Duration::ZERO));
    assert!(matches!(late, Err(wdro::Error::LimitReached { .. })), "{late:?}");
    cancel.cancel();
    assert!(matches!(model.solve_with(&tight().cancel(&cancel)), Err(wdro::Error::Cancelled { .. })));
}

/// A sum of maxima in two components and one decision, on the square from 0 to 8.
#[derive(Debug)]
struct Case {
    samples: Vec<[f64; 2]>,
    /// A piece is `p[0]·ξ₀ + p[1]·ξ₁ + p[2]·x + p[3]`.
    maxima: Vec<[[f64; 4]; 2]>,
    norm: Norm,
    radius: f64,
    /// 1 for the mean.
    tail: f64,
    is_walled: bool,
    moves_all: bool,
}

impl Case {
    fn new(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let [is_separable, is_walled, moves_all, is_large] = [1, 2, 4, 8].map(|bit| seed & bit != 0);
        let samples = (0..4).map(|_| [(); 2].map(|()| f64::from(rng.random_range(0..=8)))).collect();
        let maximum = |position: usize| {
            [-1.0, 1.0].map(|slope: f64| {
                // Whole slopes tie, vanish and repeat a piece.
                let tidy = |value: f64| if seed % 5 == 4 { value.round() } else { value };
                let [a, b, c, d] = [(); 4].map(|()| tidy(rng.random_range(-1.0..1.0)));
                let own = |k: usize| f64::from(!is_separable || position % 2 == k);
                [a * own(0), b * own(1), slope * (1.5 + c), 4.0 * (d - slope)]
            })
        };
        let maxima = (0..if is_large { 9 } else { 3 }).map(maximum).collect();
        let (norm, tail) =
            ([Norm::L1, Norm::LInf, Norm::L2][seed as usize / 16 % 3], [1.0, 0.4][rng.random_range(0..2)]);
        Self { samples, maxima, norm, radius: f64::from(rng.random_range(1..=3)), tail, is_walled, moves_all }
    }

    fn length(&self, [a, b]: [f64; 2]) -> f64 {
        match self.norm {
            Norm::L1 => a.abs() + b.abs(),
            Norm::LInf => a.abs().max(b.abs()),
            _ => a.hypot(b),
        }
    }

    fn loss(&self, x: f64, ξ: [f64; 2]) -> f64 {
        let piece = |p: [f64; 4]| p[0] * ξ[0] + p[1] * ξ[1] + p[2] * x + p[3];
        self.maxima.iter().map(|&[a, b]| piece(a).max(piece(b))).sum()
    }

    fn measure(&self, mut outcomes: Vec<f64>) -> f64 {
        outcomes.sort_by(|a, b| b.total_cmp(a));
        let mass = self.tail * outcomes.len() as f64;
        outcomes.iter().enumerate().map(|(rank, value)| (mass - rank as f64).clamp(0.0, 1.0) * value).sum::<f64>()
            / mass
    }

    /// Where a sample may be taken. A convex loss is worst at the sample or on the edge of what it can reach, and in
    /// the two norms with corners those lie on whole numbers.
    fn places(&self, ξ: [f64; 2]) -> Vec<[f64; 2]> {
        let steps = if self.norm == Norm::L2 { 400 } else { 8 };
        let turn = |step: i32| std::f64::consts::TAU * f64::from(step) / f64::from(steps);
        let around = |reach: f64| {
            let unit = move |step| {
                [turn(step).cos(), turn(step).sin()].map(|own| own / self.length([turn(step).cos(), turn(step).sin()]))
            };
            (0..steps).map(move |step| [0, 1].map(|k| ξ[k] + reach * unit(step)[k]))
        };
        let edge = (0..=steps).map(|step| 8.0 * f64::from(step) / f64::from(steps));
        let mut places: Vec<_> = edge.flat_map(|t| [[t, 0.0], [t, 8.0], [0.0, t], [8.0, t]]).chain([ξ]).collect();
        places.extend(around(if self.moves_all { self.radius } else { 1e9 }));
        let is_inside = |to: &[f64; 2]| !self.is_walled || to.iter().all(|value| (-1e-9..=8.0 + 1e-9).contains(value));
        places.retain(|to| {
            is_inside(to) && (!self.moves_all || self.length([to[0] - ξ[0], to[1] - ξ[1]]) <= self.radius + 1e-9)
        });
        places
    }

    fn worst_case(&self, x: f64) -> f64 {
        let options = |&ξ: &[f64; 2]| -> Vec<[f64; 2]> {
            self.places(ξ).into_iter().map(|to| [self.loss(x, to), self.length([to[0] - ξ[0], to[1] - ξ[1]])]).collect()
        };
        let options: Vec<_> = self.samples.iter().map(options).collect();
        let with_toll = |toll: f64| {
            let best = |own: &Vec<[f64; 2]>| own.iter().map(|[loss, way]| loss - toll * way).fold(f64::MIN, f64::max);
            toll * self.radius / self.tail + self.measure(options.iter().map(best).collect())
        };
        if self.moves_all { with_toll(0.0) } else { least(0.0, 20.0, with_toll) }
    }

    fn state(&self, unit: f64) -> (Model, Var, WorstCase) {
        let ξ = RandomVector::from_rows(self.samples.iter().map(|ξ| ξ.map(|value| value * unit))).unwrap();
        let mut model = Model::new();
        variables!(model; 0 <= x <= 8.0 * unit);
        if self.is_walled {
            model.add(support!(0 <= ξ[k] <= 8.0 * unit for k in 0..2));
        }
        let piece = |p: [f64; 4]| p[0] * ξ[0] + p[1] * ξ[1] + p[2] * x + p[3] * unit;
        let loss: Piecewise = self.maxima.iter().map(|pieces| Piecewise::max(pieces.map(piece))).sum();
        let ball = if self.moves_all { Ambiguity::wasserstein_inf } else { Ambiguity::wasserstein }(
            self.radius * unit,
            self.norm,
        );
        let worst = if self.tail == 1.0 {
            WorstCase::expectation([loss], ball)
        } else {
            WorstCase::cvar([loss], self.tail, ball)
        };
        (model, x, worst)
    }
}

/// The least of a convex function, by thirds.
pub fn least(mut low: f64, mut high: f64, f: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..48 {
        let (a, b) = ((2.0 * low + high) / 3.0, (low + 2.0 * high) / 3.0);
        if f(a) < f(b) { high = b } else { low = a }
    }
    f(high)
}

#[test]
fn a_claimed_optimum_is_one_and_any_other_is_safe() {
    let mut conservative = 0;
    for seed in seeds(48) {
        let (case, unit) = (Case::new(seed), [1.0, 1e4, 1e-3][(seed + seed / 48) as usize % 3]);
        let (mut model, x, worst) = case.state(unit);
        model.minimize(&worst);
        let solution = model.solve_with(&tight().gap(1e-6)).unwrap_or_else(|error| panic!("{error}: {seed} {case:?}"));
        let (x, found, certificate) =
            (solution.value(x) / unit, solution.objective() / unit, solution.certificate(&worst));
        assert_close(certificate.worst_case() / unit, found, seed);
        assert_close(
            certificate.empirical() / unit,
            case.measure(case.samples.iter().map(|&ξ| case.loss(x, ξ)).collect()),
            seed,
        );
        assert!(found >= case.worst_case(x) - 1e-5, "{found} is unsafe: {seed} {case:?}");
        if solution.is_optimal() {
            let (optimum, grid) =
                (least(0.0, 8.0, |x| case.worst_case(x)), if case.norm == Norm::L2 { 2e-2 } else { 1e-4 });
            assert!((found - optimum).abs() <= grid, "{found} is not {optimum}: {seed} {case:?}");
        } else {
            assert!(case.maxima.len() > 3, "{solution}: {seed} {case:?}");
            assert!(
                solution.bound().is_some_and(|bound| bound <= solution.objective())
                    && solution.to_string().contains("affine rule")
            );
            conservative += u64::from(solution.status() == Status::Conservative);
        }
    }
    assert!((seeds(48).end / 8..=seeds(48).end * 3 / 8).contains(&conservative), "{conservative}");
}

/// More demand never helps, so in a box around a day the worst is its top corner, within the support.
#[test]
fn a_box_around_each_sample_is_as_bad_as_its_corner() {
    let (z, mut model) = demands();
    variables!(model; x[0..3] >= 0);
    let short = sum!(max!(z[j] + z[k] - x[j] - x[k], 0) for j in 0..3, k in 0..3);
    let mut raised = model.clone();
    raised.minimize(3 * x.sum() + expectation!(E[short] over empirical()));
    let corners = z.samples().map_with_location(|_, k, demand| MOST[k].min(demand + 6.0));
    raised.set_samples(&z, &RandomVector::from_matrix(corners).unwrap());
    model.minimize(3 * x.sum() + expectation!(E[short] over wasserstein_inf(6, Norm::LInf)));
    assert_optimum(&model, raised.solve_with(&tight()).unwrap().objective());
}

/// A worst case that only a row limits is still given at its best.
#[test]
fn as_a_constraint_with_room_to_spare() {
    for seed in [8, 11, 12, 15, 6] {
        let case = Case::new(seed);
        let (mut model, x, worst) = case.state(1.0);
        model.add(constraint!(worst <= case.worst_case(8.0) + 50.0));
        model.maximize(x);
        let solution = model.solve_with(&tight()).unwrap();
        let excess = solution.certificate(&worst).worst_case() - case.worst_case(8.0);
        assert!(
            solution.objective() == 8.0 && excess > -1e-5 && (excess < 1e-4 || !solution.is_optimal()),
            "{seed}: {excess}"
        );
    }
}

/// Ten sites in a row pass stock along at 1 a step, or lose a sale at 20. All stock lies at the first.
#[test]
fn a_large_second_stage_with_equations_and_its_corrections() {
    let ξ = RandomVector::from_rows([[1.0; 10], [2.0; 10]]).unwrap();
    let mut model = Model::new();
    variables!(model; stock >= 0);
    let profit = recourse!(
        maximize -sent.sum() - 20 * lost.sum() over sent[1..=10] >= 0, lost[0..10] >= 0, 0 <= taken
        where taken <= stock; taken + lost[0] == ξ[0] + sent[1]; sent[k] + lost[k] == ξ[k] + sent[k + 1] for k in 1..10
    );
    model.add(support!(ξ[k] >= 0 for k in 0..10));
    let cost = expectation!(E[-profit] over wasserstein(0.5, Norm::L1));
    model.minimize(2 * stock + &cost);
    let solution = model.solve_with(&tight()).unwrap();
    // It pays to stock for the greater demand. Any more demand is lost, at the far end.
    assert_close(solution.objective(), 2.0 * 20.0 + 1.5 * 45.0 + 0.5 * 20.0, &solution);

    let new = RandomVector::from_rows([[2.5; 10]]).unwrap();
    let correction = solution.correction(&cost, &new, 0).unwrap().unwrap();
    assert_close(correction.loss().unwrap(), 2.5 * 28.0 + 20.0 * 5.0, &correction);
    assert_close(correction.get("lost[9]").unwrap() + correction.array("sent").unwrap()[0], 2.5 + 17.5, &correction);
}
