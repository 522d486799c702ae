use wdro::prelude::*;

pub fn build(model: &mut Model) {
    variables!(model; x[0..3]);
    model.add(constraint!(x[0, 1] <= 1));
}

fn main() {}
