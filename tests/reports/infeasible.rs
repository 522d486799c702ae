//! Why a model has no solution.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;
use wdro::{Diagnosis, Error};

use crate::fixture::assert_near;

fn diagnosis(model: &Model) -> Option<Diagnosis> {
    match model.solve() {
        Ok(_) => None,
        Err(Error::Infeasible { diagnosis, .. }) => Some(diagnosis),
        Err(error) => panic!("{error}"),
    }
}

#[test]
fn a_conflict_is_given_by_name_and_line() {
    let ξ = RandomVector::from_rows([[7.0, 3.0], [9.0, 4.0], [8.0, 3.0], [10.0, 5.0]]).unwrap();
    let mut model = Model::new();
    variables!(model; x[0..2] >= 0);
    model.minimize(x.sum());
    let first = line!() + 1;
    model.add(constraint!(x[k] <= [8, 30][k] for k in 0..2).named("shelf"));
    model.add(constraint!(x.sum() <= 100).named("innocent"));
    let service = chance_constraint!(P[x[k] >= ξ[k] for k in 0..2] >= 0.75 over wasserstein(0.1, Norm::L2));
    model.add(service.named("service"));
    let culprits = format!("\n  shelf[0] ({0}:{first})\n  service ({0}:{1})", file!(), first + 2);
    let expected = format!("the model is infeasible: within the variables' bounds, no decision meets{culprits}");
    for method in [Method::Exact, Method::BigM, Method::Cvar, Method::Bonferroni] {
        assert_eq!(model.solve_with(&Options::new().method(method)).unwrap_err().to_string(), expected);
    }
}

#[test]
fn a_conflict_is_infeasible_and_needs_each_of_its_members() {
    let mut sizes = Vec::new();
    for seed in 0..24 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let rows = DMatrix::from_fn(9, 4, |_, _| f64::from(rng.random_range(-4..=4)) + rng.random_range(-0.2..0.2));
        let ξ = RandomVector::from_matrix(DMatrix::from_fn(5, 1, |_, _| rng.random_range(-1.0..3.0))).unwrap();
        let with = |wanted: &dyn Fn(&str) -> bool| {
            let mut model = Model::new();
            variables!(model; -6 <= x[0..3] <= 6);
            if seed % 2 == 0 {
                model.set_integer(x[0]);
            }
            for (i, name) in (0..9).map(|i| (i, format!("row {i}"))).filter(|(_, name)| wanted(name)) {
                model.add(constraint!(sum!(rows[i, k] * x[k] for k in 0..3) <= rows[i, 3]).named(name));
            }
            if wanted("chance") {
                model.add(chance_constraint!(P[x.sum() >= ξ[0]] >= 0.8 over empirical()).named("chance"));
            }
            model
        };
        let Some(found) = diagnosis(&with(&|_| true)) else { continue };
        let names: Vec<&str> = found.conflicts().iter().map(|conflict| conflict.name()).collect();
        assert!(diagnosis(&with(&|name| names.contains(&name))).is_some(), "seed {seed}: {names:?}");
        for spared in &names {
            let rest = with(&|name| name != *spared && names.contains(&name));
            assert!(diagnosis(&rest).is_none(), "seed {seed}: {names:?} does not need {spared}");
        }
        sizes.push(names.len());
    }
    assert!(sizes.len() >= 12 && sizes.iter().any(|&size| size >= 4), "{sizes:?}");
}

#[test]
fn the_largest_radius_by_hand() {
    // With a stock of 12, moving the nearest of four samples costs 2.
    let ξ = RandomVector::from_rows([[7.0], [9.0], [8.0], [10.0]]).unwrap();
    let mut model = Model::new();
    variables!(model; 0 <= x <= 12);
    model.add(chance_constraint!(P[x >= ξ[0]] >= 0.5 over wasserstein(0.1, Norm::L2)).named("innocent"));
    model.add(chance_constraint!(P[x >= ξ[0]] >= 0.75 over wasserstein(3, Norm::L2)).named("service"));
    let radius = diagnosis(&model).unwrap().largest_radius().unwrap();
    assert_near(radius, 0.5, 3e-4);
    let text = model.solve().unwrap_err().to_string();
    assert!(text.starts_with(&format!("the model is infeasible: service ({}:", file!())), "{text}");
    assert!(text.ends_with(&format!(") is feasible up to radius {radius}")), "{text}");
}

#[test]
fn the_model_is_feasible_at_the_radius_named_and_not_just_above() {
    for seed in 0..12 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let unit = [1.0, 1e6, 1e-6, 1.0][seed as usize % 4];
        let ξ = RandomVector::from_matrix(DMatrix::from_fn(12, 3, |_, _| unit * rng.random_range(1.0..2.0))).unwrap();
        let mut model = Model::new();
        variables!(model; x[0..3] >= 0);
        model.minimize(x.sum());
        model.add(constraint!(x.sum() <= 5.9));
        let covered = safety_set!(unit * x[k] >= ξ[k] for k in 0..3);
        let chance = model.add(match seed % 3 {
            0 => chance_constraint!(P[ξ in covered] >= 0.7 over wasserstein(unit, Norm::L2)),
            1 => chance_constraint!(P[ξ in covered] >= 0.7 over wasserstein_inf(unit, Norm::L2)),
            _ => chance_constraint!(P[ξ.dot(x) >= 7.0 * unit] >= 0.7 over wasserstein(unit, Norm::L2)),
        });
        let radius =
            diagnosis(&model).and_then(|found| found.largest_radius()).unwrap_or_else(|| panic!("seed {seed}"));
        model.set_radius(chance, radius);
        assert!(diagnosis(&model).is_none(), "seed {seed}: infeasible at {radius}");
        // The radius is rounded down to four digits.
        model.set_radius(chance, radius * 1.002);
        assert!(diagnosis(&model).is_some(), "seed {seed}: feasible above {radius}");
    }
}
