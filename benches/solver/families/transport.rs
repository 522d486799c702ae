//! The paper's transport problem: 5 factories, and 50 centres whose demands are met jointly.

use wdro::prelude::*;

use crate::by_hand::{ByHand, Conditions, Cover};
use crate::instances::Transport;
use crate::row::{Guarantee, Instance, Row};

const RISK: f64 = 0.1;

pub fn generated() -> Vec<Row> {
    vec![
        row(10_000, 0.02).quick(),
        Row { seeds: 3, ..row(100_000, 0.02) },
        Row { patience: 400.0, ..row(150, 0.001).with_big_m().quick() },
        row(500, 0.001).with_big_m(),
        row(1000, 0.001).with_big_m(),
        Row { seeds: 3, ..row(3000, 0.001) },
        row(1000, 0.02).with_big_m().quick(),
        Row { seeds: 3, ..row(30, 0.001).check() },
    ]
}

fn row(samples: usize, radius: f64) -> Row {
    let build = move |seed| {
        let (transport, mut plain) = (Transport::uniform(50, samples, seed)?, Model::new());
        let received = transport.network(&mut plain);
        let covers = received.iter().enumerate().map(|(d, level)| Cover::of_component(d, level)).collect();
        let guarantee = Guarantee { risk: RISK, radius, norm: Norm::L2 };
        let by_hand = ByHand::new(plain, &transport.demand, guarantee, [Conditions::Constant(covers)]);
        Ok(Instance::minimizing(transport.state(RISK, radius).model, by_hand))
    };
    Row { seeds: 5, ..Row::new(format!("transport, N = {samples}, θ = {radius}"), build) }
}
