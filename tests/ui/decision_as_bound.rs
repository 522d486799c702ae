use wdro::prelude::*;

pub fn build(model: &mut Model) {
    variables!(model; x, y <= x);
    model.minimize(y);
}

fn main() {}
