use wdro::prelude::*;

pub fn build(model: &mut Model) {
    variables!(model; x, y);
    model.add(constraint!(x + y = 1));
}

fn main() {}
