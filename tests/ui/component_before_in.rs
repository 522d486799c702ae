use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x);
    let safe = safety_set!(x >= ξ[0]);
    model.add(chance_constraint!(P[ξ[0] in safe] >= 0.95 over wasserstein(0.1, Norm::L2)));
}

fn main() {}
