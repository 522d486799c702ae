use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x[0..3]);
    model.minimize(norm!(Norm::L2, x[k] - ξ[k] for k in 0..3));
}

fn main() {}
