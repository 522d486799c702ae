//! The sizes that the paper's remarks give for its programs.

use wdro::Program;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;

const N: usize = 20;
const L: usize = 3;

fn samples() -> RandomVector {
    RandomVector::from_matrix(DMatrix::from_fn(N, L, |i, k| 1.0 + ((7 * i + 3 * k) % 11) as f64 / 10.0)).unwrap()
}

/// Binary variables, continuous variables, constraints.
fn size(model: &Model) -> (usize, usize, usize) {
    let program: Program = model.reformulate(Method::BigM).unwrap();
    assert_eq!(program.indicator_count(), 0);
    (program.binary_count(), program.continuous_count(), program.linear_constraint_count() + program.cone_count())
}

fn individual(least: f64, radius: f64) -> Model {
    let (mut model, ξ) = (Model::new(), samples());
    variables!(model; least <= x[0..L] <= 5);
    model.minimize(x.sum());
    model.add(chance_constraint!(P[ξ.dot(x) > 1] >= 0.8 over wasserstein(radius, Norm::L2)));
    model
}

#[test]
fn an_individual_constraint() {
    assert_eq!(size(&individual(0.1, 0.01)), (N, L + N + 1, 2 * N + 1));
    assert_eq!(size(&individual(0.1, 0.0)), (N, L, N + 1));
}

#[test]
fn the_cardinality_row_comes_only_where_the_normal_can_vanish() {
    assert_eq!(size(&individual(0.0, 0.01)), (N, L + N + 1, 2 * N + 2));
    let mut budgeted = Model::new();
    variables!(budgeted; x[0..L] >= 0);
    budgeted.add(constraint!(x.sum() == 1));
    let ξ = samples();
    budgeted.add(chance_constraint!(P[ξ.dot(x) > 1] >= 0.8 over wasserstein(0.01, Norm::L2)));
    assert_eq!(size(&budgeted), (N, L + N + 1, 1 + 2 * N + 1));
}

#[test]
fn a_joint_constraint() {
    let (mut model, ξ) = (Model::new(), samples());
    variables!(model; x[0..L]);
    let met = model.add(chance_constraint!(P[x[k] >= ξ[k] for k in 0..L] >= 0.8 over wasserstein(0.01, Norm::L2)));
    assert_eq!(size(&model), (N, L + N + 1, (L + 1) * N + 1));
    assert_eq!(model.reformulate(Method::Cvar).unwrap().binary_count(), 0);
    model.set_radius(met, 0);
    assert_eq!(size(&model), (N, L, L * N + 1));
}
