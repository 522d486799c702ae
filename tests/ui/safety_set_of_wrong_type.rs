use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x[0..3]);
    let stocked = |x: &Vars| constraint!(x[0] >= 1);
    model.add(chance_constraint!(P[ξ in stocked(x)] >= 0.95 over wasserstein(0.1, Norm::L2)));
}

fn main() {}
