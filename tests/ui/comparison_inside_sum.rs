use wdro::prelude::*;

pub fn build(model: &mut Model) {
    variables!(model; x[0..3]);
    model.minimize(sum!(x[i] <= 1 for i in 0..3));
}

fn main() {}
