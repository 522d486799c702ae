use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x);
    model.minimize(cvar!(CVaR[ξ[0] * x] over empirical()));
}

fn main() {}
