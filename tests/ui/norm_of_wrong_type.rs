use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x);
    let p = 2.0_f64;
    model.add(chance_constraint!(P[x >= ξ[0]] >= 0.95 over wasserstein(0.1, p)));
}

fn main() {}
