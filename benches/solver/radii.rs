//! The paper's grid of transport problems, each at its ten radii.

use crate::instances::{Transport, ten_radii};
use crate::median;
use crate::row::Sense;
use crate::run::Run;
use crate::settings::{Pass, Settings};

/// For each size in the paper's tables, the median time at the smallest radius, and the worst median at any other.
pub fn print(settings: &Settings) -> wdro::Result<()> {
    let sizes: &[usize] = if settings.pass == Pass::Quick { &[10, 50] } else { &[10, 20, 30, 40, 50] };
    let (options, limit) = (&settings.options, settings.limit.min(60.0));
    println!(
        "\n| Centres | N | θ₁ | Slowest of θ₂…θ₉ | θ₁₀ (infeasible, with its explanation) |\n|---|---|---|---|---|"
    );
    for (&centres, samples) in sizes.iter().flat_map(|centres| [50, 100, 150].map(|samples| (centres, samples))) {
        let mut times = vec![Vec::new(); 10];
        for seed in 1..=settings.seeds.min(5) {
            let transport = Transport::uniform(centres, samples, seed)?;
            for (times, radius) in times.iter_mut().zip(ten_radii(&transport.state(0.1, 0.001), options)?) {
                let model = transport.state(0.1, radius).model;
                times.push(Run::solve(&model, Sense::Minimize, options, limit)?.seconds_to_proof());
            }
        }
        let medians: Vec<f64> = times.into_iter().map(median).collect();
        let middle = medians[1..9].iter().copied().fold(0.0, f64::max);
        println!("| {centres} | {samples} | {:.3} s | {middle:.3} s | {:.3} s |", medians[0], medians[9]);
    }
    Ok(())
}
