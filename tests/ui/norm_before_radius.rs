use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x);
    model.add(chance_constraint!(P[x >= ξ[0]] >= 0.95 over wasserstein(Norm::L2, 0.1)));
}

fn main() {}
