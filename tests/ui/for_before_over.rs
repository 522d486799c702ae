use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x[0..3]);
    model.add(chance_constraint!(P[x[k] >= ξ[k]] >= 0.95 for k in 0..3 over empirical()));
}

fn main() {}
