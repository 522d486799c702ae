use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x, y);
    model.add(chance_constraint!(P[ξ[0] * x * y <= 1] >= 0.95 over empirical()));
}

fn main() {}
