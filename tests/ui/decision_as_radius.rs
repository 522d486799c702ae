use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x, θ);
    model.add(chance_constraint!(P[x >= ξ[0]] >= 0.95 over wasserstein(θ, Norm::L2)));
}

fn main() {}
