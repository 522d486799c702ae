use wdro::prelude::*;

pub fn build(model: &mut Model) {
    variables!(model; x, y);
    model.minimize(x * y);
}

fn main() {}
