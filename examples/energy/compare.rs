//! Plans on some days at several radii, and tests each plan on the others.

use wdro::ChanceId;
use wdro::prelude::*;

use crate::Fallible;

pub const RISK: f64 = 0.05;

/// The wind's forecast errors.
pub struct Days {
    pub planned: RandomVector,
    pub tested: RandomVector,
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(test), expect(dead_code, reason = "only the test reads it"))]
pub struct Outcome {
    pub cost: f64,
    /// The share of the tested days on which every condition holds.
    pub reliability: f64,
}

impl Days {
    pub fn every_fourth(errors: &RandomVector) -> Fallible<Self> {
        let days = 0..errors.sample_count();
        let planned = errors.select(days.clone().step_by(4))?;
        Ok(Self { planned, tested: errors.select(days.filter(|day| day % 4 != 0))? })
    }
}

pub fn compare(
    model: &mut Model,
    chance: ChanceId,
    [up, down]: [&Vars; 2],
    [narrow, wide]: [f64; 2],
    days: &Days,
) -> Fallible<Vec<Outcome>> {
    println!("plan       radius (MW)  cost ($/h)  up (MW)  down (MW)  reliability (95% interval)");
    let mut outcomes = Vec::new();
    for (name, radius, method) in [
        ("classical", 0.0, Method::Exact),
        ("exact", narrow, Method::Exact),
        ("CVaR", narrow, Method::Cvar),
        ("exact", wide, Method::Exact),
        ("CVaR", wide, Method::Cvar),
    ] {
        model.set_radius(chance, radius);
        let plan = match model.solve_with(&Options::new().method(method)) {
            Err(wdro::Error::TooConservative { .. }) => {
                println!("{name:<10} {radius:>11} {:>11}", "no plan");
                continue;
            }
            result => result?,
        };
        let seen = plan.evaluate(chance, &days.tested)?;
        let (best, worst) = seen.interval(0.95)?.into_inner();
        let [mean, low, high] = [seen.violation(), worst, best].map(|violation| 100.0 * (1.0 - violation));
        let (cost, up, down) = (plan.objective(), plan.value(up.sum()), plan.value(down.sum()));
        println!("{name:<10} {radius:>11} {cost:>11.0} {up:>8.0} {down:>10.0}  {mean:.1}% ({low:.1} to {high:.1})");
        outcomes.push(Outcome { cost, reliability: 1.0 - seen.violation() });
    }
    Ok(outcomes)
}
