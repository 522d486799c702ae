use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x);
    model.minimize(cvar!(CVaR[ξ[0] * x] at 0.05 over wasserstein_inf(0.1, Norm::L2)));
}

fn main() {}
