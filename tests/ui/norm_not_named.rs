use wdro::prelude::*;

pub fn build(model: &mut Model) {
    variables!(model; x[0..3]);
    model.minimize(norm!(x[i] for i in 0..3));
}

fn main() {}
