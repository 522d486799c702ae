//! Small problems whose optima were found elsewhere by enumeration, and real data with known optima.

use serde::Deserialize;
use serde_json::Value;
use wdro::prelude::*;

use crate::public;

#[derive(Deserialize)]
struct Case {
    variables: Vec<Value>,
    maximize: bool,
    objective: Vec<f64>,
    rows: Vec<Terms>,
    samples: Vec<Vec<f64>>,
    chance: Vec<Value>,
    /// The support's range in each component, if it has one.
    #[serde(default, rename = "box")]
    support: Vec<[f64; 2]>,
    expect: Value,
}

/// Terms whose sum is at most zero.
#[derive(Deserialize, Default)]
#[serde(default)]
struct Terms {
    x: Vec<(usize, f64)>,
    xi: Vec<(usize, f64)>,
    x_xi: Vec<(usize, usize, f64)>,
    constant: f64,
}

fn model_of(case: &Case) -> Model {
    let (mut model, ξ) = (Model::new(), RandomVector::from_rows(&case.samples).unwrap());
    let x = &model.array("x", 0..case.variables.len(), |j| {
        let side = |name: &str, missing| case.variables[j][name].as_f64().unwrap_or(missing);
        let bounds = Bounds::free().at_least(side("lower", f64::NEG_INFINITY)).at_most(side("upper", f64::INFINITY));
        if case.variables[j]["integer"] == true { bounds.integer() } else { bounds }
    });
    let objective: Linear = x.iter().zip(&case.objective).map(|(x, cost)| cost * x).sum();
    if case.maximize {
        model.maximize(objective)
    } else {
        model.minimize(objective)
    }
    let certain = |terms: &Terms| terms.x.iter().map(|&(j, a)| a * x[j]).sum::<Linear>() + terms.constant;
    model.add(case.rows.iter().map(|row| Constraint::at_most(certain(row), 0)).collect::<Constraint>());
    for (k, &[least, most]) in case.support.iter().enumerate() {
        model.add(support!(least <= ξ[k] <= most));
    }
    for chance in &case.chance {
        let exponent = match chance["norm"].as_str() {
            Some("L1") => 1.0,
            Some("L2") => 2.0,
            Some(_) => f64::INFINITY,
            None => chance["norm"].as_f64().unwrap(),
        };
        let condition = |terms: Terms| {
            let products: BiAffine = terms.x_xi.iter().map(|&(j, k, a)| a * x[j] * ξ[k]).sum();
            SafetySet::at_most(
                products + terms.xi.iter().map(|&(k, a)| a * ξ[k]).sum::<Uncertain>() + certain(&terms),
                0,
            )
        };
        let conditions = Vec::<Terms>::deserialize(&chance["conditions"]).unwrap().into_iter().map(condition).collect();
        let ball = Ambiguity::wasserstein(chance["radius"].as_f64().unwrap(), Norm::Lp(exponent));
        model.add(ChanceConstraint::new(conditions, chance["risk"].as_f64().unwrap(), ball));
    }
    model
}

fn check_all(folder: &str, fewest: usize, method: Method, key: &str) {
    let Some(folder) = public::data(&format!("../{folder}")) else { return };
    let mut checked = 0;
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let case: Case = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        let result = model_of(&case).solve_with(&Options::new().method(method).gap(1e-6));
        match (case.expect["status"].as_str().unwrap(), case.expect[key].as_f64(), result) {
            ("infeasible", _, Err(wdro::Error::Infeasible { .. }))
            | ("unbounded", _, Err(wdro::Error::Unbounded { .. })) => {}
            ("optimal", None, Ok(_)) => {}
            ("optimal", Some(known), Ok(solution)) => {
                assert!((solution.objective() / known - 1.0).abs() < 1e-5, "{path:?}: {solution}\nexpected {known}");
                assert_eq!(solution.is_optimal(), method != Method::Cvar, "{path:?}: {solution}");
                checked += 1;
            }
            (expected, _, result) => panic!("{path:?}: expected {expected}, got {result:?}"),
        }
    }
    assert!(checked >= fewest);
}

#[test]
fn the_exact_method_finds_every_known_optimum() {
    check_all("cases", 41, Method::Exact, "objective");
}

#[test]
fn unequal_normals_have_their_known_optima() {
    check_all("unequal", 14, Method::Exact, "objective");
}

#[test]
fn box_supports_have_their_known_optima() {
    check_all("support", 6, Method::Exact, "objective");
}

#[test]
fn the_papers_program_finds_every_known_optimum() {
    check_all("cases", 41, Method::BigM, "objective");
}

#[test]
fn the_cvar_approximation_has_its_known_values() {
    check_all("cases", 41, Method::Cvar, "cvar_objective");
}

#[test]
fn a_restaurants_stock_has_its_known_cost() {
    let Some(path) = public::data("yaz/yaz_target.csv") else { return };
    let (ξ, cost) = (RandomVector::from_csv(path).unwrap(), [3.0, 4.0, 5.0, 2.0, 2.5, 4.5, 6.0]);
    let mut model = Model::new();
    variables!(model; stock[0..7] >= 0);
    model.minimize(sum!(cost[k] * stock[k] for k in 0..7));
    let service =
        model.add(chance_constraint!(P[stock[k] >= ξ[k] for k in 0..7] >= 0.9 over wasserstein(0.05, Norm::L2)));
    let solution = model.solve().unwrap();
    assert!(solution.is_optimal() && (solution.objective() / 992.545455 - 1.0).abs() < 1e-4, "{solution}");
    assert!(solution.certificate(service).worst_case_violation() <= 0.1);
}

#[test]
fn a_portfolio_of_industries_has_its_known_cost() {
    let Some(path) = public::data("french/french.csv") else { return };
    let returns = RandomVector::from_csv(path).unwrap();
    let ξ = RandomVector::from_matrix(returns.samples().view((819 - 240, 5), (240, 12)).add_scalar(1.0)).unwrap();
    let mut model = Model::new();
    variables!(model; x[0..12] >= 0);
    model.minimize(x.sum());
    model.add(chance_constraint!(P[ξ.dot(x) >= 1] >= 0.95 over wasserstein(0.0005, Norm::L2)));
    let solution = model.solve().unwrap();
    assert!(solution.is_optimal() && (solution.objective() / 1.066159 - 1.0).abs() < 1e-4, "{solution}");
}
