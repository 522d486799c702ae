use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x, y);
    model.add(chance_constraint!(P[norm!(Norm::L2, x, y) <= ξ[0]] >= 0.95 over empirical()));
}

fn main() {}
