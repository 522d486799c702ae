use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    model.add(support!(ξ[0] > 0));
}

fn main() {}
