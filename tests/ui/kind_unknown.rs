use wdro::prelude::*;

pub fn build(model: &mut Model) {
    variables!(model; x >= 0: int);
    model.minimize(2 * x);
}

fn main() {}
