use wdro::nalgebra::{DMatrix, DVector};
use wdro::prelude::*;

use crate::{assert_shows, samples};

#[test]
fn numbers_of_every_type_and_real_division() {
    let (count, cost, cell): (usize, _, _) = (3, [1.5, 2.0], DMatrix::from_row_slice(1, 2, &[7.0, 8.0]));
    let mut model = Model::new();
    variables!(model; x[0..2], y);
    model.minimize(10 * y + count * x[0] - x[1] / 4 + (2 - y) * count);
    model.add(constraint!(2 * cost[0] * x[0] + 1 / 2 * y - -(x[1] * cell[0, 1]) <= 5_000_000_000));
    model.add(constraint!(sum!((i + 1) * c * x[i] for (i, c) in cost.iter().enumerate()) >= sum!(c for c in &cost)));
    model.add(constraint!(if count > 2 { 1 } else { 0 } * y == cost.iter().sum::<f64>()));
    assert_shows(
        &model,
        &[
            "minimize 3 x[0] - 0.25 x[1] + 7 y + 6 ",
            "3 x[0] + 8 x[1] + 0.5 y <= 5000000000",
            "1.5 x[0] + 4 x[1] >= 3.5",
            "y == 3.5",
        ],
    );
}

#[test]
fn terms_add_up_and_the_objective_is_replaced() {
    let mut model = Model::new();
    variables!(model; x[0..2]);
    model.minimize(x[1]);
    model.maximize(x[0] + x[0] + x[1] - x[1] + sum!(x[i] for i in 0..2 if i > 5) + 4);
    assert_shows(&model, &["maximize 2 x[0] + 4 variables"]);
}

#[test]
fn clauses_nest_and_filter_and_move_nothing() {
    let mut model = Model::new();
    variables!(model; x[0..3]);
    let total = x.sum();
    model.add(constraint!(x[i] <= x[j] for i in 0..3, j in i..3 if i != j).named("order"));
    model.add(constraint!(total >= k for k in [1, 2]; 0 <= total - x[0] <= 9));
    assert_shows(
        &model,
        &[
            "order[0, 1]: x[0] - x[1] <= 0 order[0, 2]: x[0] - x[2] <= 0 order[1, 2]: x[1] - x[2] <= 0 constraint 2[1]",
            "[2]: x[0] + x[1] + x[2] >= 2",
            "[#2]: x[1] + x[2] >= 0 constraint 2[#3]: x[1] + x[2] <= 9",
        ],
    );
}

#[test]
fn every_event() {
    let (ξ, ε, mut model) = (samples(), 0.25, Model::new());
    variables!(model; x[0..2], w);
    let covered = |x: &Vars| safety_set!(x[k] >= ξ[k] for k in 0..2);
    model.add(chance_constraint!(P[ξ in covered(x)] >= 1-ε over empirical()).named("a"));
    model.add(chance_constraint!(P[ξ.dot(x) > w] >= 0.95 over empirical()).named("b"));
    model.add(chance_constraint!(P[-1 <= ξ[0] - w < 2] >= 1 - ε / 2 over empirical()).named("c"));
    model.add(chance_constraint!(P[x[k] <= ξ[k] for k in 0..2; w >= 1] >= 0.5 over empirical()).named("d"));
    let each = model.add(chance_constraint!(P[x[k] >= ξ[k]] >= 0.9 over empirical() for k in 0..2).named("e"));
    model.set_risk(each[1], 0.3);
    let weights = DVector::from_vec(vec![2.0, 3.0]);
    model.add(chance_constraint!(P[ξ.dot(&weights) <= (w + 1) * (ξ[0] + 2)] >= 0.5 over empirical()).named("f"));
    model.add(chance_constraint!(P[w >= 0] >= 0.5 over wasserstein(1, Norm::L2.standardized())).named("g"));
    assert_shows(
        &model,
        &[
            "a: P[x[0] >= ξ[0]; x[1] >= ξ[1]] >= 1 - 0.25 ",
            "b: P[ξ[0] x[0] + ξ[1] x[1] > w] >= 1 - 0.05 ",
            "c: P[ξ[0] + 1 >= w; w + 2 > ξ[0]] >= 1 - 0.125 ",
            "d: P[ξ[0] >= x[0]; ξ[1] >= x[1]; w >= 1]",
            "e[0]: P[x[0] >= ξ[0]] >= 1 - 0.1 ",
            "e[1]: P[x[1] >= ξ[1]] >= 1 - 0.3 ",
            "f: P[ξ[0] w + 2 w + 2 >= ξ[0] + 3 ξ[1]]",
            "g: P[w >= 0]",
        ],
    );
}

#[test]
fn every_ambiguity_set_is_its_plain_constructor() {
    let (ξ, mut base) = (samples(), Model::new());
    variables!(base; x);
    let text = |chance: ChanceConstraint| {
        let mut model = base.clone();
        model.add(chance);
        model.validate().unwrap();
        model.to_string()
    };
    macro_rules! same {
        ($plain:expr, $($set:tt)*) => {
            let plain = text(ChanceConstraint::new(SafetySet::at_least(x, ξ[0]), 0.5, $plain));
            assert_eq!(text(chance_constraint!(P[x >= ξ[0]] >= 0.5 over $($set)*)), plain);
        };
    }
    let (chosen, weighted) = (Ambiguity::variation(0.2), Norm::L1.weighted([1.0, 2.0]));
    same!(Ambiguity::wasserstein(2.0, Norm::Lp(3.0)), wasserstein(2, Norm::Lp(3.0)));
    same!(Ambiguity::wasserstein(0.5, weighted.clone()), wasserstein(1 / 2, weighted));
    same!(Ambiguity::wasserstein_p(2, 0.1, Norm::L1), wasserstein_p(2, 0.1, Norm::L1));
    same!(Ambiguity::moments(), moments());
    same!(Ambiguity::gaussian(), gaussian());
    same!(Ambiguity::wasserstein_inf(0.1, Metric::mahalanobis()), wasserstein_inf(0.1, Metric::mahalanobis()));
    same!(Ambiguity::kl(0.1).around(Kde::new(2.0)), kl(0.1, kde(2).seed(4)));
    same!(Ambiguity::chi_squared(0.1).around(Kde::new(0.3)), chi_squared(0.1, Kde::new(0.3)));
    same!(Ambiguity::variation(0.2), variation(0.2));
    same!(Ambiguity::variation(0.2), { chosen });
}

#[test]
fn norms_losses_and_supports() {
    let (ξ, mut model) = (samples(), Model::new());
    variables!(model; x[0..2], t);
    let cost = expectation!(E[max(0, t, ξ[k] - x[k] for k in 0..2)] over wasserstein(1, Norm::L1)).named("cost");
    model.minimize(&cost + 2 * &cost + t + norm!(Norm::L2, 3, 4));
    model.add(constraint!(norm!(Norm::LInf, x[k] - k for k in 0..2; t) <= t));
    model.add(constraint!(9 >= cost + cvar!(CVaR[-ξ.dot(x)] at 0.05 over empirical())));
    model.add(support!(0 <= ξ[0] <= 4; ξ[k] >= -1 for k in 1..2));
    assert_shows(
        &model,
        &[
            "minimize 3 {cost} + t + 5 ",
            "norm(LInf; x[0], x[1] - 1, t) - t <= 0",
            "{cost} + {worst case 2} <= 9",
            "cost: E[max(0, t, ξ[0] - x[0], ξ[1] - x[1])] over a Wasserstein ball of radius 1 in the 1-norm",
            "CVaR[-ξ[0] x[0] - ξ[1] x[1]] at 0.05 over the empirical distribution",
            "support is ξ[0] >= 0 ξ[0] <= 4 ξ[1] + 1 >= 0",
        ],
    );
}

#[test]
fn a_model_can_be_changed_and_shared() {
    let (ξ, mut model) = (samples(), Model::new());
    variables!(model; x);
    let service = model.add(chance_constraint!(P[x >= ξ[0]] >= 0.9 over empirical()));
    model.set_radius(service, 1);
    model.set_ambiguity(service, Ambiguity::wasserstein(0.5, Norm::L1));
    let mut copy = model.clone();
    copy.set_radius(service, 2);
    copy.set_integer(x);
    copy.set_samples(&ξ, &RandomVector::from_rows([[1.0]]).unwrap());
    copy.set_samples(&ξ, &RandomVector::from_rows([[1.0, 2.0]; 7]).unwrap());
    std::thread::scope(|scope| {
        scope.spawn(|| assert_shows(&model, &["radius 0.5 ", "has 4 samples"]));
        scope.spawn(move || assert_shows(&copy, &["radius 2 ", "has 7 samples", "x, free, integer"]));
    });
}

#[test]
fn a_programs_own_macro_hides_the_preludes() {
    macro_rules! max {
        ($a:expr, $b:expr) => {
            i32::max($a, $b)
        };
    }
    assert_eq!(max!(2, 3), 3);
}
