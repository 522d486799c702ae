use std::time::Duration;

use wdro::prelude::*;
use wdro::{Error, Trial, Tuning};

use crate::fixture::{assert_near, demand, kitchen, shop};

fn by_hand(service: ChanceId) -> CrossValidation {
    CrossValidation::new(service).radii([0.0, 0.5, 1.5, 10.0]).folds(3).contiguous()
}

fn unsafe_counts(tuning: &Tuning) -> Vec<Option<usize>> {
    tuning.trials().iter().map(|trial| trial.held_out().map(|seen| seen.unsafe_count())).collect()
}

/// The folds train on {3, 4, 5, 9}, {1, 2, 5, 9} and {1, 2, 3, 4}. With four samples at risk 1/4, the stock is the
/// second largest at radius 0, and otherwise the largest plus four times the radius.
#[test]
fn a_case_worked_by_hand() {
    let (model, service, stock) = shop();
    let tuning = by_hand(service).run(&model).unwrap();
    assert_eq!(tuning.folds(), [0, 0, 1, 1, 2, 2]);
    for (trial, total) in tuning.trials().iter().zip([5 + 5 + 3, 11 + 11 + 6, 15 + 15 + 10]) {
        assert_near(trial.objective().unwrap(), f64::from(total) / 3.0);
    }
    assert_eq!(unsafe_counts(&tuning), [Some(2), Some(1), Some(0), None]);
    assert!(matches!(tuning.trials()[3].status(), Err(Error::Infeasible { .. })));
    assert_eq!(tuning.chosen().unwrap().radius(), 0.5);
    // On all six, (x − 9) + (x − 5)/2 = 6 × 0.5.
    assert_near(tuning.solution().unwrap().value(stock), 29.0 / 3.0);
    let expected = "\
radius  risk  objective  held-out violation  target  status
     0  0.25   4.333333              0.3333  missed  optimal
   0.5  0.25   9.333333              0.1667  chosen  optimal
   1.5  0.25   13.33333              0.0000  met     optimal
    10  0.25                                         infeasible
the best with a held-out violation of at most 0.25 is risk 0.25 over a Wasserstein ball of radius 0.5 in the 2-norm
on all samples: objective 9.666667 (optimal)";
    assert_eq!(tuning.to_string(), expected);

    let folder = tempfile::tempdir().unwrap();
    tuning.write_csv(folder.path().join("table.csv")).unwrap();
    let csv = std::fs::read_to_string(folder.path().join("table.csv")).unwrap();
    assert!(csv.starts_with("radius,risk,objective,held_out_violation,target,status,over\n0,0.25,4.3333"), "{csv}");
    assert!(csv.ends_with("\n10,0.25,,,,infeasible,a Wasserstein ball of radius 10 in the 2-norm\n"), "{csv}");
}

/// At 80% confidence, no violation in six bounds the risk by 1 − 0.2^(1/6) = 0.235, and at 95% by 0.393.
#[test]
fn a_confidence_bound_asks_for_more() {
    let (model, service, _) = shop();
    assert_eq!(by_hand(service).confidence(0.8).run(&model).unwrap().chosen().unwrap().radius(), 1.5);
    let tuning = by_hand(service).confidence(0.95).run(&model).unwrap();
    assert!(tuning.chosen().is_none() && tuning.is_complete());
    let error = tuning.solution().unwrap_err();
    assert!(matches!(error, Error::TargetMissed { .. }));
    assert!(error.to_string().ends_with("6 samples show only 0.3930"), "{error}");
    assert!(tuning.to_string().ends_with(&error.to_string()));
}

#[test]
fn the_most_profitable_setting_wins_when_maximising() {
    let (mut model, service, stock) = shop();
    model.maximize(100 - stock);
    let tuning = by_hand(service).radii([1.5, 0.5, 0.0, 1.0]).run(&model).unwrap();
    assert_eq!(tuning.chosen().unwrap().radius(), 0.5);
    assert_near(tuning.solution().unwrap().objective(), 100.0 - 29.0 / 3.0);
}

#[test]
fn a_violation_equal_to_the_stated_risk_meets_it() {
    let ξ = RandomVector::from_rows((0..10).map(|i| [f64::from(i)])).unwrap();
    let mut model = Model::new();
    variables!(model; x);
    model.minimize(x);
    let level = 0.9;
    let service = model.add(chance_constraint!(P[x >= ξ[0]] >= level over empirical()));
    let tuning = CrossValidation::new(service).folds(10).run(&model).unwrap();
    assert_eq!(tuning.chosen().unwrap().held_out().unwrap().violation(), 0.1);
}

/// Each fold is solved again here in a model that has never held the other samples. The objective, a second
/// constraint, the norms' units and the kernel estimate all depend on them.
#[test]
fn no_held_out_sample_leaks_into_its_fold() {
    let state = |ξ: &RandomVector, ambiguity: &Ambiguity| {
        let mut model = Model::new();
        variables!(model; x[0..2] >= 0, spare >= 0);
        model.minimize(x[0] + 2 * x[1] + spare + expectation!(E[max(ξ[0] - x[0], ξ[1])] over empirical()));
        model.add(chance_constraint!(P[spare >= ξ[0] + ξ[1]] >= 0.9 over wasserstein(0.1, Norm::L1.standardized())));
        let service = model.add(ChanceConstraint::new(safety_set!(x[k] >= ξ[k] for k in 0..2), 0.2, ambiguity.clone()));
        (model, service)
    };
    let ambiguities = [
        Ambiguity::empirical(),
        Ambiguity::wasserstein(0.05, Norm::L2.standardized()),
        Ambiguity::wasserstein(0.05, Metric::mahalanobis()),
        Ambiguity::kl(0.01).around(Kde::new(0.2).draws(40)),
    ];
    let (ξ, options) = (demand(23, 2, 1), Options::new().threads(1));
    // The model is written with other samples than it has now.
    let declared = demand(5, 2, 2);
    let (mut model, service) = state(&declared, &ambiguities[0]);
    model.set_samples(&declared, &ξ);
    let tuning =
        CrossValidation::new(service).ambiguities(ambiguities.clone()).folds(4).shuffled(7).run(&model).unwrap();

    for (trial, ambiguity) in tuning.trials().iter().zip(&ambiguities) {
        let (mut total, mut violations) = (0.0, 0);
        for fold in 0..4 {
            let (held_out, training): (Vec<usize>, Vec<usize>) = (0..23).partition(|&i| tuning.folds()[i] == fold);
            assert!(matches!(held_out.len(), 5 | 6));
            let (alone, service) = state(&ξ.select(training).unwrap(), ambiguity);
            let solution = alone.solve_with(&options).unwrap();
            total += solution.objective();
            violations += solution.evaluate(service, &ξ.select(held_out).unwrap()).unwrap().unsafe_count();
        }
        assert_eq!(trial.ambiguity(), ambiguity);
        assert!((trial.objective().unwrap() - total / 4.0).abs() < 1e-9);
        assert_eq!(trial.held_out().unwrap().unsafe_count(), violations);
    }
    assert!(tuning.to_string().contains("around a kernel estimate of bandwidth 0.2"));
}

#[test]
fn the_table_depends_on_the_seed_and_not_on_the_threads() {
    let (model, service) = kitchen(&demand(30, 3, 3));
    let plan = CrossValidation::new(service).radii([0.0, 0.002, 0.05]).risks([0.2, 0.1]);
    let table = |seed, threads| {
        plan.clone().shuffled(seed).options(&Options::new().threads(threads)).run(&model).unwrap().to_csv()
    };
    let first = table(1, 1);
    assert_eq!(first.lines().count(), 7);
    assert_eq!([table(1, 2), table(1, 5)], [first.clone(), first.clone()]);
    assert_ne!(table(2, 1), first);
}

#[test]
fn constraints_tuned_together_answer_for_the_worst() {
    let ξ = RandomVector::from_rows([1.0, 2.0, 3.0, 4.0, 5.0, 9.0].map(|demand| [7.0, demand])).unwrap();
    let mut model = Model::new();
    variables!(model; 0 <= x[0..2] <= 20);
    model.minimize(x.sum());
    let each = model.add(chance_constraint!(P[x[k] >= ξ[k]] >= 0.75 over wasserstein(0.1, Norm::L2) for k in 0..2));
    let tuning = by_hand(each[0]).together_with(each.clone()).run(&model).unwrap();
    assert_eq!(unsafe_counts(&tuning), [Some(2), Some(1), Some(0), None]);
    assert_near(tuning.solution().unwrap().objective(), 9.0 + 29.0 / 3.0);
}

/// Two stocks, for a demand that is always 7 and for one of 1 to 9. Within a type-∞ ball at a risk under 1/4, a stock
/// is the largest of four training samples plus the radius. So only the 9 is missed, by radii under 5.
fn two_stocks(steady_risk: f64, rising_risk: f64) -> (Model, CrossValidation) {
    let ξ = RandomVector::from_rows([1.0, 2.0, 3.0, 4.0, 4.0, 9.0].map(|demand| [7.0, demand])).unwrap();
    let mut model = Model::new();
    variables!(model; x[0..2]);
    model.minimize(x.sum());
    let [steady, rising] = [(0, steady_risk), (1, rising_risk)]
        .map(|(k, ε)| model.add(chance_constraint!(P[x[k] >= ξ[k]] >= 1 - ε over wasserstein_inf(0, Norm::L2))));
    (model, CrossValidation::new(steady).together_with([rising]).radii([1, 6]).folds(3).contiguous())
}

#[test]
fn each_constraint_is_held_to_its_own_risk() {
    let chosen = |plan: CrossValidation, model: &Model| plan.run(model).unwrap().chosen().map(Trial::radius);
    let (model, plan) = two_stocks(0.01, 0.2);
    assert_eq!(chosen(plan.clone(), &model), Some(1.0));
    assert_eq!(chosen(plan.clone().risks([0.1]), &model), Some(1.0));
    assert_eq!(chosen(plan.target(0.1), &model), Some(6.0));

    let (model, plan) = two_stocks(0.2, 0.01);
    assert_eq!(chosen(plan.clone(), &model), Some(6.0));
    assert_eq!(chosen(plan.target(0.2), &model), Some(1.0));
}

#[test]
fn a_row_shows_the_constraint_that_stands_worst_against_its_risk() {
    let (model, plan) = two_stocks(0.1, 0.2);
    let tuning = plan.run(&model).unwrap();
    assert_eq!(unsafe_counts(&tuning), [Some(1), Some(0)]);
    let csv = tuning.to_csv();
    assert_eq!(csv.lines().filter_map(|line| line.rsplit(',').next()).collect::<Vec<_>>(), ["held_to", "0.2", "0.1"]);
    assert!(tuning.to_string().contains("at most each constraint's own risk"), "{tuning}");

    let (model, plan) = two_stocks(0.2, 0.1);
    let error = plan.radii([1]).run(&model).unwrap().solution().unwrap_err();
    assert!(error.to_string().contains("the least is 0.1667 against 0.1;"), "{error}");
}

#[test]
fn a_setting_that_is_infeasible_on_all_samples_is_passed_over() {
    let ξ = RandomVector::from_rows([[1.0, 0.0], [0.0, 0.0], [0.0, 1.0], [0.0, 0.0]]).unwrap();
    let mut model = Model::new();
    variables!(model; x[0..2] >= 0);
    model.add(constraint!(x.sum() <= 1.5));
    let service = model.add(chance_constraint!(P[x[k] >= ξ[k] for k in 0..2] >= 0.9 over empirical()));
    let tuning =
        CrossValidation::new(service).risks([0.1, 0.25]).folds(2).contiguous().target(0.5).run(&model).unwrap();
    assert!(matches!(tuning.trials()[0].status(), Err(Error::Infeasible { .. })));
    assert_eq!(tuning.chosen().map(Trial::risk), Some(0.25));
}

#[test]
fn a_limit_is_a_row() {
    let (model, service) = kitchen(&demand(60, 5, 4));
    let options = Options::new().time_limit(Duration::ZERO);
    let tuning = CrossValidation::new(service).radii([0.001, 0.002]).options(&options).run(&model).unwrap();
    assert!(tuning.is_complete() && tuning.trials().len() == 2);
    for trial in tuning.trials() {
        assert!(matches!(trial.status(), Ok(Status::LimitReached) | Err(Error::LimitReached { .. })), "{tuning}");
    }
}
