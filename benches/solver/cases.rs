//! The rows of the benchmark.

use std::error::Error;
use std::path::Path;

use wdro::prelude::*;

use crate::instances::{Portfolio, Transport};
use crate::quantile;

const SEEDS: std::ops::RangeInclusive<u64> = 1..=5;

/// One problem, as stated and, for a joint constraint, in the quantile formulation.
pub struct Instance {
    pub stated: Model,
    pub quantile: Option<Model>,
}

type Built = Result<Vec<Instance>, Box<dyn Error>>;

pub struct Case {
    pub name: String,
    pub build: Box<dyn Fn() -> Built>,
    /// Seconds for the exact method.
    pub limit: f64,
    /// A baseline may take this many times the exact method's median time. With 0 it is not run.
    pub patience: f64,
    /// Whether `--quick` runs it.
    pub quick: bool,
}

fn case(name: String, patience: f64, build: impl Fn() -> Built + 'static) -> Case {
    Case { name, build: Box::new(build), limit: 60.0, patience, quick: true }
}

fn transport(samples: usize, radius: f64, patience: f64) -> Case {
    let instance = move |seed| {
        let (transport, mut plain) = (Transport::uniform(50, samples, seed)?, Model::new());
        let supply = transport.network(&mut plain);
        if patience > 0.0 {
            quantile::require(&mut plain, &supply, &transport.demand, 0.1, radius);
        }
        Ok(Instance { stated: transport.state(0.1, radius).model, quantile: Some(plain) })
    };
    case(format!("transport, N = {samples}, θ = {radius}"), patience, move || SEEDS.map(instance).collect())
}

fn portfolio(samples: usize, risk: f64, radius: f64) -> Case {
    let instance = move |seed| {
        Ok(Instance { stated: Portfolio::uniform(50, samples, seed)?.state(risk, radius).model, quantile: None })
    };
    case(format!("portfolio, N = {samples}, ε = {risk}, θ = {radius}"), 100.0, move || SEEDS.map(instance).collect())
}

pub fn generated() -> Vec<Case> {
    let mut cases = vec![
        Case { limit: 120.0, ..transport(10_000, 0.02, 0.0) },
        transport(150, 0.001, 400.0),
        Case { quick: false, ..transport(500, 0.001, 100.0) },
        Case { quick: false, ..transport(1000, 0.001, 60.0) },
        Case { quick: false, limit: 120.0, ..transport(3000, 0.001, 0.0) },
        transport(1000, 0.02, 100.0),
    ];
    for risk in [0.05, 0.1] {
        cases.extend([0.05, 0.1, 0.2].map(|radius| portfolio(100, risk, radius)));
    }
    cases.push(Case { patience: 30.0, ..portfolio(500, 0.1, 0.05) });
    cases
}

/// Rows on public data, for a folder laid out as the book's performance page says.
pub fn real(folder: &Path) -> Vec<Case> {
    let (demand, returns) = (folder.join("yaz/yaz_target.csv"), folder.join("french/french.csv"));
    let industries = |months: usize, patience| {
        let returns = returns.clone();
        case(format!("industries, N = {months}"), patience, move || industries(&returns, months))
    };
    let weights = folder.join("knapsack/1-7-1-500-1.txt");
    vec![
        case("kitchen, N = 765".to_owned(), 60.0, move || kitchen(&demand)),
        industries(240, 30.0),
        Case { quick: false, ..industries(819, 0.0) },
        Case { quick: false, ..case("knapsack, N = 500".to_owned(), 0.0, move || knapsack(&weights)) },
    ]
}

fn kitchen(path: &Path) -> Built {
    let (ξ, cost) = (RandomVector::from_csv(path)?, [3.0, 4.0, 5.0, 2.0, 2.5, 4.5, 6.0]);
    let mut stated = Model::new();
    variables!(stated; stock[0..7] >= 0);
    stated.minimize(sum!(cost[k] * stock[k] for k in 0..7));
    let mut plain = stated.clone();
    stated.add(chance_constraint!(P[stock[k] >= ξ[k] for k in 0..7] >= 0.9 over wasserstein(0.05, Norm::L2)));
    quantile::require(&mut plain, &stock.iter().map(Linear::from).collect::<Vec<_>>(), &ξ, 0.1, 0.05);
    Ok(vec![Instance { stated, quantile: Some(plain) }])
}

fn industries(path: &Path, months: usize) -> Built {
    let all = RandomVector::from_csv(path)?;
    let first = all.names().and_then(|names| names.iter().position(|name| name == "NoDur")).ok_or("no column NoDur")?;
    let growth = all.samples().view((all.sample_count() - months, first), (months, 12)).add_scalar(1.0);
    let portfolio = Portfolio { cost: vec![1.0; 12], returns: RandomVector::from_matrix(growth)? };
    Ok(vec![Instance { stated: portfolio.state(0.05, 0.0005).model, quantile: None }])
}

/// The file holds three JSON arrays: the profits, a row of weights for each sample, and the capacities.
fn knapsack(path: &Path) -> Built {
    let text = std::fs::read_to_string(path)?;
    let parts: Vec<serde_json::Value> =
        serde_json::Deserializer::from_str(&text).into_iter().collect::<Result<_, _>>()?;
    let (profit, weights, capacity): (Vec<f64>, Vec<Vec<f64>>, Vec<f64>) = serde_json::from_value(parts.into())?;
    let (mut stated, ξ) = (Model::new(), RandomVector::from_rows(&weights)?);
    variables!(stated; 0 <= x[0..profit.len()] <= 1);
    stated.maximize(sum!(profit[k] * x[k] for k in 0..profit.len()));
    stated.add(chance_constraint!(P[ξ.dot(x) <= capacity[0]] >= 0.9 over wasserstein(0.1, Norm::L2)));
    Ok(vec![Instance { stated, quantile: None }])
}
