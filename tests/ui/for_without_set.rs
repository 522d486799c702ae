use wdro::prelude::*;

pub fn build(model: &mut Model) {
    variables!(model; x[0..3]);
    model.add(constraint!(x[i] <= 1 for i in));
}

fn main() {}
