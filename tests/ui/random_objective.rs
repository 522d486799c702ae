use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x);
    model.minimize(ξ[0] * x);
}

fn main() {}
