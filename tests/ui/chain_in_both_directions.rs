use wdro::prelude::*;

pub fn build(model: &mut Model) {
    variables!(model; x, y);
    model.add(constraint!(0 <= x >= y));
}

fn main() {}
