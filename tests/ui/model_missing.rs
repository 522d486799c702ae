use wdro::prelude::*;

pub fn build(model: &mut Model) {
    variables!(x[0..3] >= 0, y);
    model.minimize(x[0] + y);
}

fn main() {}
