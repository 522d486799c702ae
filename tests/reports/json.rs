//! The serialised solution. Its names must never change.

use serde_json::{Value, json};
use wdro::prelude::*;

use crate::fixture::{AWKWARD, ball, kitchen, named};

/// Through text, with numbers to five decimals, and without the time.
fn serialised(solution: &Solution) -> Value {
    fn round(value: &mut Value) {
        match value {
            Value::Number(n) if n.is_f64() => *value = json!((n.as_f64().unwrap() * 1e5).round() / 1e5),
            Value::Array(items) => items.iter_mut().for_each(round),
            Value::Object(fields) => fields.values_mut().for_each(round),
            _ => {}
        }
    }
    let mut value: Value = serde_json::from_str(&serde_json::to_string(solution).unwrap()).unwrap();
    assert!(value.as_object_mut().unwrap().remove("seconds").unwrap().as_f64().unwrap() > 0.0);
    round(&mut value);
    value
}

#[test]
fn schema_one_by_hand() {
    let mut found = serialised(&kitchen(ball()).0.solve_with(&Options::new().gap(0.0)).unwrap());
    // These two tie.
    found["chance_constraints"][0]["nearly_unsafe"].as_array_mut().unwrap().sort_by_key(|s| s["position"].as_u64());
    let expected = json!({
        "schema": 1, "status": "optimal", "method": "exact", "sense": "minimize",
        "objective": 61.0, "bound": found["bound"], "gap": 0.0, "evidence": "checked", "doubt": null,
        "variables": [
            {"name": "stock", "key": "0", "value": 7.0},
            {"name": "stock", "key": "1", "value": 9.0},
            {"name": "stock", "key": "2", "value": 5.0},
        ],
        "constraints": [
            {"name": "contract", "key": null, "relation": ">=", "slack": 0.0, "shadow_price": 4.0},
            {"name": "space", "key": null, "relation": "<=", "slack": 29.0, "shadow_price": 0.0},
        ],
        "chance_constraints": [{
            "name": "service", "key": null, "ambiguity": "wasserstein",
            "description": "a Wasserstein ball of radius 0.2 in the 2-norm",
            "radius": 0.2, "risk": 0.4, "sample_count": 5,
            "worst_case_violation": 0.4, "empirical_violation": 0.2, "largest_radius": 0.2,
            "given_up": [{"position": 1, "label": "Tue", "slack": -13.0, "condition": 0}],
            "nearly_unsafe": [
                {"position": 0, "label": "Mon", "slack": 1.0, "condition": 1},
                {"position": 2, "label": "Wed", "slack": 1.0, "condition": 0},
            ],
            "conditions": [
                {"text": "stock[0] >= ξ[\"fish\"]", "key": "0", "binds": true, "broken_by": 1},
                {"text": "stock[1] >= ξ[\"steak\"]", "key": "1", "binds": true, "broken_by": 0},
                {"text": "stock[2] >= ξ[\"salt\"]", "key": "2", "binds": false, "broken_by": 0},
            ],
        }],
        "worst_cases": [],
    });
    assert_eq!(found, expected);
    assert!((60.999..=61.0).contains(&found["bound"].as_f64().unwrap()));
}

#[test]
fn an_infinity_is_not_null_and_a_missing_bound_is() {
    let ξ = RandomVector::from_rows([[1.0], [3.0]]).unwrap();
    let mut model = Model::new();
    variables!(model; x <= 3, y[0..2] >= 1);
    model.maximize(x - y.sum());
    model.add(chance_constraint!(P[x <= 2] >= 0.5 over wasserstein(1, Norm::L2)));
    model.add(constraint!(norm!(Norm::L1, y[k] for k in 0..2) <= 5));
    model.add(constraint!(2 * expectation!(E[x * ξ[0]] over wasserstein(0.5, Norm::L2)).named("load") <= 11));
    let solution = model.solve_with(&Options::new().method(Method::Cvar)).unwrap();
    let (found, file) = (serialised(&solution), tempfile::NamedTempFile::new().unwrap());
    solution.save(&file).unwrap();
    assert_eq!(serialised(&model.open_solution(&file).unwrap())["bound"], Value::Null);
    assert_eq!(found["chance_constraints"][0]["largest_radius"], "Infinity");
    assert_eq!(
        [&found["status"], &found["sense"], &found["bound"]],
        [&json!("conservative"), &json!("maximize"), &json!(0.0)]
    );
    assert_eq!(found["variables"][0], json!({"name": "x", "key": null, "value": 2.0}));
    assert_eq!(found["worst_cases"], json!([{"name": "load", "worst_case": 5.0, "empirical": 4.0}]));
    assert_eq!([&found["constraints"][0]["slack"], &found["constraints"][1]["slack"]], [3.0, 1.0]);
}

#[test]
fn names_come_back_as_they_were() {
    for name in AWKWARD.into_iter().chain(["two\nlines\u{1b}"]) {
        let (model, service) = named(name);
        let solution = model.solve().unwrap();
        let found = serialised(&solution);
        let places = ["variables/0/name", "constraints/0/name", "worst_cases/0/name", "chance_constraints/0/name"];
        for place in places.into_iter().chain(["chance_constraints/0/given_up/0/label"]) {
            assert_eq!(found.pointer(&format!("/{place}")).unwrap(), name, "{place}");
        }
        let text = solution.explain(service).unwrap().to_string();
        assert_eq!(text.contains(&format!("given up\n  {name}: slack")), !name.contains('\n'), "{text}");
        assert!(!text.contains('\u{1b}'));
    }
}
