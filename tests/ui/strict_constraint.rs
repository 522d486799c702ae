use wdro::prelude::*;

pub fn build(model: &mut Model) {
    variables!(model; x);
    model.add(constraint!(x < 1));
}

fn main() {}
