//! Given-up samples, nearly unsafe ones and binding conditions.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::nalgebra::DMatrix;
use wdro::prelude::*;
use wdro::{Error, ExplainedSample, Explanation, Mistake};

use crate::fixture::{assert_near, ball, kitchen};

fn explained((model, chance): (Model, ChanceId)) -> Explanation {
    model.solve().unwrap().explain(chance).unwrap()
}

fn labels(samples: &[ExplainedSample]) -> Vec<&str> {
    let mut labels: Vec<&str> = samples.iter().map(ExplainedSample::label).collect();
    labels.sort_unstable();
    labels
}

fn binds(explanation: &Explanation) -> Vec<bool> {
    explanation.conditions().iter().map(|condition| condition.binds()).collect()
}

#[test]
fn a_wasserstein_ball_by_hand() {
    let explanation = explained(kitchen(ball()));
    let [tuesday] = explanation.given_up() else { panic!("{explanation}") };
    assert_eq!((tuesday.label(), tuesday.position(), tuesday.condition()), ("Tue", 1, 0));
    assert_near(tuesday.slack(), 7.0 - 20.0, 1e-7);
    // The budget pays for one of these two, and either would do.
    assert_eq!(labels(explanation.nearly_unsafe()), ["Mon", "Wed"]);
    assert_eq!(binds(&explanation), [true, true, false]);
    assert_eq!(explanation.conditions().iter().map(|c| c.broken_by()).collect::<Vec<_>>(), [1, 0, 0]);

    let text = explanation.to_string();
    let start = "service: 1 of 5 samples given up, 2 nearly unsafe, 2 of 3 conditions binding\ngiven up\n  \
                 Tue: slack -13 in stock[0] >= ξ[\"fish\"]\nnearly unsafe\n";
    assert!(text.starts_with(start) && text.contains("\n  Mon: slack 1 in stock[1] >= ξ[\"steak\"]\n"), "{text}");
    assert!(text.ends_with("binding\n  stock[0] >= ξ[\"fish\"]\n  stock[1] >= ξ[\"steak\"]"), "{text}");
}

#[test]
fn the_sets_that_count_samples_by_hand() {
    // Two days may go: without Monday and Tuesday, Wednesday sets the fish and Thursday the steak.
    let classical = explained(kitchen(Ambiguity::empirical()));
    assert_eq!(
        (labels(classical.given_up()), labels(classical.nearly_unsafe())),
        (vec!["Mon", "Tue"], vec!["Thu", "Wed"])
    );
    assert_eq!(binds(&classical), [true, true, false]);

    // The stock is 3.5 higher, 9.5 and 8.5. Monday's 8 steaks are now safe, but within reach.
    let reach = explained(kitchen(Ambiguity::wasserstein_inf(3.5, Norm::L2)));
    assert_eq!((labels(reach.given_up()), labels(reach.nearly_unsafe())), (vec!["Tue"], vec!["Mon", "Thu", "Wed"]));
    assert_eq!(binds(&reach), [true, true, false]);

    // A quarter of 0.4 of the mass may move anywhere, which leaves room for one day.
    let variation = explained(kitchen(Ambiguity::variation(0.2)));
    assert_eq!((labels(variation.given_up()), labels(variation.nearly_unsafe())), (vec!["Tue"], vec!["Mon", "Wed"]));
    assert_eq!(binds(&variation), [true, true, false]);
}

#[test]
fn a_constraint_with_room_has_no_binding_condition() {
    let ξ = RandomVector::from_rows([[7.0], [9.0], [8.0], [10.0]]).unwrap();
    for (ambiguity, near) in
        [(Ambiguity::wasserstein(0.125, Norm::L2), vec!["sample 3"]), (Ambiguity::empirical(), vec!["sample 3"])]
    {
        let mut model = Model::new();
        // At radius 0.125 the stock is 10.5 rounded up. At radius 0, the sample on the boundary could be given up.
        variables!(model; stock >= 10: integer);
        model.minimize(stock);
        let service = model.add(chance_constraint!(P[stock >= ξ[0]] >= 0.75 over { ambiguity }));
        let explanation = explained((model, service));
        assert_eq!((labels(explanation.nearly_unsafe()), binds(&explanation)), (near, vec![false]));
        assert!(explanation.given_up().is_empty());
    }
}

#[test]
fn a_condition_without_the_random_vector_binds_as_a_row_does() {
    let ξ = RandomVector::from_rows([[7.0], [9.0]]).unwrap();
    let mut model = Model::new();
    variables!(model; x >= 0, y >= 0);
    model.minimize(x + y);
    let service = model.add(chance_constraint!(P[y >= 2; y <= 3; x >= ξ[0]] >= 0.5 over wasserstein(1, Norm::L2)));
    assert_eq!(binds(&explained((model, service))), [true, false, true]);
}

#[test]
fn draws_from_a_kernel_estimate_do_not_take_the_samples_labels() {
    let explanation = explained(kitchen(Ambiguity::kl(0.01).around(Kde::new(0.1).draws(20))));
    assert!(explanation.given_up().len() >= 4, "{explanation}");
    assert!(explanation.given_up().iter().all(|draw| draw.label() == format!("draw {}", draw.position())));
}

/// Each stock has a cost and nothing else holds it up, so at an optimum every condition binds, in whatever units.
#[test]
fn every_condition_of_a_covering_optimum_binds() {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    for round in 0..36 {
        let (unit, offset) = [(1.0, 0.0), (1e6, 0.0), (1e-6, 0.0), (1.0, 1e4)][round % 4];
        let samples = DMatrix::from_fn(23, 3, |_, _| unit * (offset + f64::from(rng.random_range(1..30))));
        let ξ = RandomVector::from_matrix(samples.clone()).unwrap();
        let radius = unit * rng.random_range(0.01..1.0);
        let sets = [
            Ambiguity::wasserstein(radius, Norm::L1),
            Ambiguity::wasserstein_inf(radius, Norm::L2),
            Ambiguity::kl(0.01),
        ];
        let mut model = Model::new();
        variables!(model; x[0..3] >= 0);
        model.minimize(x.sum());
        let service =
            model.add(chance_constraint!(P[x[k] >= ξ[k] for k in 0..3] >= 0.8 over { sets[round % 3].clone() }));
        let solution = model.solve_with(&Options::new().gap(0.0)).unwrap();
        let (explanation, x) = (solution.explain(service).unwrap(), solution.values(x));
        assert_eq!(binds(&explanation), [true; 3], "round {round}: {explanation}");

        let mut given_up: Vec<usize> = explanation.given_up().iter().map(ExplainedSample::position).collect();
        given_up.sort_unstable();
        let short = |&i: &usize| (0..3).any(|k| samples[(i, k)] > x[k] * (1.0 + 1e-13));
        assert_eq!(given_up, (0..23).filter(short).collect::<Vec<_>>(), "round {round}");

        let worst = solution.certificate(service).worst_case_distribution();
        for (row, &source) in worst.sources().iter().enumerate() {
            let moved = (worst.atoms().row(row) - samples.row(source)).norm() * worst.weights()[row] > 1e-9 * unit;
            assert!(
                !moved || explanation.nearly_unsafe().iter().any(|near| near.position() == source),
                "round {round}"
            );
        }
    }
}

#[test]
fn an_individual_constraint_binds_at_its_optimum() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for norm in [Norm::L1, Norm::L2, Norm::LInf, Norm::Lp(3.0)] {
        for radius in [0.0, 0.005, 0.1] {
            let ξ = RandomVector::from_matrix(DMatrix::from_fn(20, 4, |_, _| rng.random_range(0.8..1.5))).unwrap();
            let mut model = Model::new();
            variables!(model; 0 <= x[0..4] <= 5);
            model.minimize(x.sum());
            let goal = model.add(chance_constraint!(P[ξ.dot(x) > 1] >= 0.8 over wasserstein(radius, norm)));
            let explanation = explained((model, goal));
            assert!(
                binds(&explanation)[0] && !explanation.nearly_unsafe().is_empty(),
                "{norm:?} {radius}: {explanation}"
            );
        }
    }
}

#[test]
fn another_models_handle_is_a_mistake() {
    let error = kitchen(ball()).0.solve().unwrap().explain(kitchen(ball()).1).unwrap_err();
    assert!(
        matches!(error, Error::Invalid { mistake: Mistake::ForeignModel, location, .. } if location.file() == file!())
    );
}
