use wdro::prelude::*;

pub fn build(model: &mut Model) {
    variables!(model; x >= 0, x <= 1);
    model.minimize(x);
}

fn main() {}
