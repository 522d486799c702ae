use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x);
    model.minimize(cvar!(CVaR[ξ[0] * x] at 5 over empirical()));
}

fn main() {}
