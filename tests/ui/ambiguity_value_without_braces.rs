use wdro::prelude::*;

pub fn build(model: &mut Model, ξ: &RandomVector) {
    variables!(model; x);
    let ball = Ambiguity::kl(0.05);
    model.add(chance_constraint!(P[x >= ξ[0]] >= 0.95 over ball));
}

fn main() {}
