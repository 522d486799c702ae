//! A restaurant stocks 7 ingredients so that none runs out.

use std::path::Path;

use wdro::prelude::*;

use crate::by_hand::{ByHand, Conditions, Cover};
use crate::row::{Guarantee, Instance, Row};
use crate::{Result, data};

const COST: [f64; 7] = [3.0, 4.0, 5.0, 2.0, 2.5, 4.5, 6.0];

pub fn real(folder: &Path) -> Vec<Row> {
    let path = folder.join("yaz/yaz_target.csv");
    let same = path.clone();
    vec![
        Row::single("kitchen, N = 765".to_owned(), move || instance(&path)).with_big_m().quick(),
        Row::single("kitchen, order 2, N = 765, θ = 1".to_owned(), move || of_order_two(instance(&same)?)),
    ]
}

/// No program stands for it, so it has no baseline.
fn of_order_two(mut instance: Instance) -> Result<Instance> {
    let service = instance.stated.by_name().chances()[0];
    instance.stated.set_ambiguity(service, Ambiguity::wasserstein_p(2, 1.0, Norm::L2));
    Ok(Instance { by_hand: None, ..instance })
}

fn instance(path: &Path) -> Result<Instance> {
    let (ξ, items) = (RandomVector::from_csv(path)?, COST.len());
    if ξ.dim() != items {
        return Err(data::flaw(path, format!("it needs {items} columns of demands")));
    }
    let guarantee @ Guarantee { risk, radius, norm } = Guarantee { risk: 0.1, radius: 0.05, norm: Norm::L2 };
    let mut model = Model::new();
    variables!(model; stock[0..items] >= 0);
    model.minimize(sum!(COST[k] * stock[k] for k in 0..items));
    let plain = model.clone();
    model.add(chance_constraint!(P[stock[k] >= ξ[k] for k in 0..items] >= 1 - risk over wasserstein(radius, norm)));

    let covers = (0..items).map(|k| Cover::of_component(k, stock[k])).collect();
    Ok(Instance::minimizing(model, ByHand::new(plain, &ξ, guarantee, [Conditions::Constant(covers)])))
}
