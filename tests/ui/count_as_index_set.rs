use wdro::prelude::*;

pub fn build(model: &mut Model) {
    variables!(model; x[3] >= 0);
    model.minimize(x[0]);
}

fn main() {}
