use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x);
    model.minimize(expectation!(E[min(x, ξ[0])] over empirical()));
}

fn main() {}
