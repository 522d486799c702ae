use wdro::prelude::*;

pub fn build(model: &mut Model) {
    variables!(model; x[0..3]);
    model.add(constraint!(x <= 1));
}

fn main() {}
