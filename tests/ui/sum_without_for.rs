use wdro::prelude::*;

pub fn build(model: &mut Model) {
    variables!(model; x[0..3]);
    model.minimize(sum!(x[0]));
}

fn main() {}
