//! Models that between them use every part of the language.

use std::path::{Path, PathBuf};

use wdro::prelude::*;
use wdro::{Conditioning, Features, Forecast};

/// These files never change. Every later version must read them.
pub fn first_files(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/version-1").join(name)
}

pub fn reopened(model: &Model) -> Model {
    let file = tempfile::NamedTempFile::new().unwrap();
    model.save(&file).unwrap();
    Model::open(&file).unwrap()
}

pub fn text_of(model: &Model) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    model.save(&file).unwrap();
    std::fs::read_to_string(&file).unwrap()
}

fn demands() -> RandomVector {
    let ξ = RandomVector::from_rows([[4.0, 8.0], [20.0, 2.0], [6.0, 3.0], [1.0, 5.0], [3.0, 1.0]]).unwrap();
    ξ.with_names(["fish", "steak"]).unwrap().with_labels(["Mon", "Tue", "Wed", "Thu", "Fri"]).unwrap()
}

/// Giving up Tuesday, the next day must lie 1 from the boundary. That takes 7 fish and 9 steaks, and the contract 12.
pub fn kitchen() -> Model {
    let (ξ, mut model) = (demands(), Model::new());
    variables!(model; stock[dish in ["fish", "steak"]] >= 0);
    model.minimize(2 * stock["fish"] + 3 * stock["steak"]);
    model.add(constraint!(stock["steak"] >= 12).named("contract"));
    let enough = safety_set!(stock[dish] >= ξ[dish] for dish in ["fish", "steak"]);
    model.add(chance_constraint!(P[ξ in enough] >= 0.6 over wasserstein(0.2, Norm::L2)).named("service"));
    model
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Shift {
    Early,
    Late,
}

/// Every kind of variable, key and convex term.
pub fn convex() -> Model {
    let mut model = Model::new();
    model.set_title("A \"plan\"\n<for> ξ");
    variables!(model; -1 <= w[0..2, 1..=2] <= 4, on[shift in [Shift::Early, Shift::Late]]: binary, trucks <= 9: integer, free);
    let spread = norm!(Norm::Lp(3.0), w[i, 1] - 0.1 for i in 0..2) + norm!(Norm::Lp(f64::INFINITY), free, w[0, 2]);
    let risk = Convex::quad_form([w[(0, 1)], w[(1, 2)]], [[2.0, 1.0], [1.0, 3.0]])
        + sum_squares!(free - 1, w[1, 1])
        + abs!(free);
    model.maximize(trucks + on.sum() + min!(w[0, 1], w[1, 1] / 3) - spread - risk - max!(free, -0.0));
    model.add(constraint!(trucks <= 3 * on[shift] + 4 for shift in [Shift::Early, Shift::Late]).named("crew"));
    model.add(constraint!(w[i, 2] <= most for (i, most) in [(0_usize, 3), (0, 4), (1, 2)]; w.sum() == 0.1 + 0.2));
    let gone = model.add(constraint!(free >= 99).named("gone"));
    model.remove(gone);
    model.set_bounds(free, -0.0, 7);
    model
}

/// Every ball and metric, weights, a removed member, and samples that have been replaced.
pub fn balls() -> Model {
    let (declared, mut model) = (demands(), Model::new());
    let ξ = &declared;
    let sets = [
        Ambiguity::empirical(),
        Ambiguity::wasserstein(0.1, Norm::Lp(2.0)),
        Ambiguity::wasserstein(0.1, Norm::L1.weighted([1.0, 1.0 / 3.0])),
        Ambiguity::wasserstein_inf(0.1, Norm::LInf.standardized()),
        Ambiguity::wasserstein(0.1, Metric::mahalanobis()),
        Ambiguity::kl(0.01).around(Kde::new(0.5).draws(20).seed(u64::MAX)),
        Ambiguity::chi_squared(0.01),
        Ambiguity::variation(0.1),
    ];
    variables!(model; 0 <= x[0..sets.len()] <= 99);
    model.minimize(x.sum());
    let family = chance_constraint!(P[ξ[0] + ξ[1] < x[k]] >= 0.6 over { &sets[k] } for k in 0..sets.len());
    let handles = model.add(family.named("level"));
    model.remove(handles[0]);
    model.set_risk(handles[1], 0.3);
    model.set_ambiguity(handles[2], Ambiguity::wasserstein(0.2, Norm::L1.weighted([1.0, 1.0 / 3.0])));
    model.set_samples(ξ, &ξ.select([4, 0, 1, 2]).unwrap().with_weights([0.1, 0.2, 0.3, 0.7]).unwrap());
    model
}

/// Supports, rules, robust rows, second stages and worst cases, over two vectors.
pub fn stages() -> Model {
    let (ξ, yields, mut model) = (demands(), RandomVector::from_rows([[0.9, 1.0], [1.0, 0.8]]).unwrap(), Model::new());
    variables!(model; 0 <= x[0..2] <= 60, top, order[t in 0..2]: affine(yields[s] for s in 0..t));
    model.add(support!(abs!(ξ[k] - 10) <= 10 for k in 0..2));
    model.add(support!(norm!(Norm::L2, yields[k] - 0.9 for k in 0..2) <= 0.2));
    model.add(robust!(yields[t] * x[t] + order[t] >= 5 for t in 0..2; 0 <= order[t] <= top for t in 0..2));
    let rush = recourse!(minimize 4 * y.sum() over y[0..2] >= 0 where x[k] + y[k] >= ξ[k] for k in 0..2);
    let tail = cvar!(CVaR[max(ξ[0] - x[0], 0)] at 0.4 over wasserstein_inf(1, Norm::L1));
    let cost = expectation!(E[rush + abs!(ξ[1] - x[1])] over wasserstein(0.5, Norm::L1)).named("rush");
    model.minimize(x.sum() + top + &cost + square!(top));
    model.add(constraint!(&tail + 0.1 * &cost <= 9));
    let served = safety_set!(exists -1 <= moved <= 1 where x[0] - moved >= ξ[0]; x[1] + moved >= ξ[1]);
    model.add(chance_constraint!(P[ξ in served] >= 0.6 over wasserstein(0.1, Norm::L1)).named("served"));
    model
}

/// Every way to make samples conditional, the sets of higher order and of moments, and a state.
pub fn days() -> Model {
    let known =
        Features::new().categorical("kind", ["a", "b", "a", "b", "a"]).numeric("guess", [3.0, 15.0, 6.5, 0.0, 3.0]);
    let (past, mut model) = (demands().with_features(&known).unwrap(), Model::new());
    let ways = [
        (Conditioning::none(), Ambiguity::moments()),
        (Conditioning::neighbours(3), Ambiguity::gaussian()),
        (Conditioning::kernel(2.0), Ambiguity::wasserstein_p(2.5, 0.1, Norm::L1)),
        (Conditioning::residuals(Forecast::columns(["guess", "guess"])), Ambiguity::empirical()),
        (Conditioning::scaled_residuals(Forecast::ridge(1.0)), Ambiguity::empirical()),
    ];
    variables!(model; 0 <= stock <= 9, x[0..ways.len()] >= 0);
    model.minimize(x.sum());
    for (k, (way, set)) in ways.iter().enumerate() {
        let ξ = past.given(&known.select([2]).unwrap(), way).unwrap();
        model.add(chance_constraint!(P[stock + x[k] >= ξ[0]] >= 0.6 over { set }));
        model.carry(stock, 1, stock + x[k] - ξ[0]);
    }
    model
}

pub fn all() -> [(&'static str, Model); 5] {
    [("kitchen", kitchen()), ("convex", convex()), ("balls", balls()), ("stages", stages()), ("days", days())]
}
