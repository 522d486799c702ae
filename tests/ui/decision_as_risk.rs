use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x, risk);
    model.add(chance_constraint!(P[x >= ξ[0]] >= 1 - risk over wasserstein(0.1, Norm::L2)));
}

fn main() {}
