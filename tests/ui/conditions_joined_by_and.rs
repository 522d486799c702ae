use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x, y);
    model.add(chance_constraint!(P[x >= ξ[0] && y >= ξ[1]] >= 0.95 over empirical()));
}

fn main() {}
