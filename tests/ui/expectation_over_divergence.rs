use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x);
    model.minimize(expectation!(E[max(x - ξ[0], ξ[0] - x)] over kl(0.05)));
}

fn main() {}
