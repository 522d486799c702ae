use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x);
    model.add(chance_constraint!(P[ξ[0] * ξ[1] <= x] >= 0.95 over empirical()));
}

fn main() {}
