use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x);
    model.minimize(expectation!(E[x + max(ξ[0] - x, 0)] over empirical()));
}

fn main() {}
