//! Large second stages in a safety set, within a box. Ten items have over a thousand conditions, which wdro generates
//! and these tests list.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdro::prelude::*;

use crate::{assert_close, seeds};

const ITEMS: usize = 10;
const MOST: f64 = 6.0;

/// Whole demands, which tie and lie on the faces of the box.
struct Shop {
    ξ: RandomVector,
    /// What a unit of each item's miss counts for.
    rates: Vec<f64>,
    /// Whether a surplus is a miss too.
    is_two_sided: bool,
    ball: Ambiguity,
    allowed: f64,
}

impl Shop {
    fn new(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut draw = |least: u8, most: u8| [(); ITEMS].map(|()| f64::from(rng.random_range(least..=most)));
        let ξ = RandomVector::from_rows((0..8).map(|_| draw(0, MOST as u8))).unwrap();
        let metric = if seed % 3 == 1 { Norm::L1.weighted(draw(1, 2)) } else { Norm::L1.into() };
        let ball =
            if seed % 5 == 4 { Ambiguity::wasserstein_inf(2.5, metric) } else { Ambiguity::wasserstein(0.5, metric) };
        let is_two_sided = seed % 2 == 1;
        Self { ξ, rates: draw(1, 3).to_vec(), is_two_sided, ball, allowed: if is_two_sided { 44.0 } else { 9.0 } }
    }

    /// The model with a second stage, and with its conditions listed.
    fn models(&self) -> [(Model, ChanceId, Vars); 2] {
        let (Self { ξ, rates, .. }, surplus) = (self, if self.is_two_sided { -1.0 } else { 0.0 });
        [false, true].map(|is_listed| {
            let mut model = Model::new();
            variables!(model; 0 <= x[0..ITEMS] <= MOST);
            model.minimize(x.dot(rates));
            model.add(support!(0 <= ξ[k] <= MOST for k in 0..ITEMS));
            let miss = |k: usize| rates[k] * (ξ[k] - x[k]);
            let sign = |set: usize, k: usize| if set >> k & 1 == 1 { 1.0 } else { surplus };
            let safe = if is_listed {
                safety_set!(sum!(sign(set, k) * miss(k) for k in 0..ITEMS) <= self.allowed for set in 0..1 << ITEMS)
            } else {
                safety_set!(sum!(max!(miss(k), surplus * miss(k)) for k in 0..ITEMS) <= self.allowed)
            };
            let served = model.add(chance_constraint!(P[ξ in safe] >= 0.75 over { &self.ball }));
            (model, served, x.clone())
        })
    }
}

#[test]
fn distances_within_a_box_are_those_of_the_listed_conditions() {
    let mut lengthened = 0;
    for seed in seeds(10) {
        let (shop, mut rng) = (Shop::new(seed), ChaCha8Rng::seed_from_u64(seed));
        let stock = [(); ITEMS].map(|()| f64::from(rng.random_range(2..=5)));
        let [found, truth] =
            shop.models().map(|(model, served, x)| model.certify(served, x.iter().zip(stock)).unwrap());
        assert_close(found.worst_case_violation(), truth.worst_case_violation(), seed);
        for (own, other) in found.distances().into_iter().zip(truth.distances()) {
            assert!(own == other || (own - other).abs() <= 1e-6 * (1.0 + other), "{seed}: {own} {other}");
            lengthened += usize::from(other > MOST);
        }
    }
    assert!(lengthened > 0, "no move was longer than the box is wide");
}

#[test]
fn no_safe_stock_beats_the_optimum_within_a_box() {
    for seed in seeds(1) {
        let shop = Shop::new(2 * seed);
        let [(model, _, x), (listed, served, own)] = shop.models();
        let found = model.solve_with(&Options::new().gap(0.02)).unwrap();
        let is_safe = |stock: &[f64]| listed.certify(served, own.iter().zip(stock)).unwrap().holds();
        let (mut stock, mut rng) = (found.values(&x).to_vec(), ChaCha8Rng::seed_from_u64(seed));
        let raised: Vec<f64> = stock.iter().map(|own| (own + 1e-7).min(MOST)).collect();
        assert!(found.is_optimal() && is_safe(&raised), "{seed}: {found}");

        let cost = |stock: &[f64]| stock.iter().zip(&shop.rates).map(|(own, rate)| own * rate).sum::<f64>();
        for _ in 0..100 {
            let near: Vec<f64> = stock.iter().map(|own| (own + rng.random_range(-0.3..0.3)).clamp(0.0, MOST)).collect();
            if cost(&near) < cost(&stock) && is_safe(&near) {
                stock = near;
            }
        }
        assert!(found.bound().unwrap() <= cost(&stock) + 1e-6, "{seed}: {found}");
    }
}

/// With no box, so wide a ball would put mass below 0, where no bid is safe. Within it, every outcome must be safe.
#[test]
fn a_battery_delivers_its_charge_with_no_wind_at_all() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let hours = 12;
    let day = |_| Vec::from_iter((0..hours).map(|_| rng.random_range(-2.0..7.0_f64).max(0.0)));
    let (ξ, mut model) = (RandomVector::from_rows((0..5).map(day)).unwrap(), Model::new());
    variables!(model; 0 <= bid[0..hours] <= 8.5);
    model.maximize(bid.sum());
    model.add(support!(0 <= ξ[t] <= 7 for t in 0..hours));
    model.add(chance_constraint!(P[exists 0 <= fill[0..hours] <= 1.5, 0 <= drain[0..hours] <= 1.5 where
        ξ[t] + drain[t] - fill[t] >= bid[t] for t in 0..hours;
        0 <= 3 + sum!(0.95 * fill[s] - drain[s] / 0.95 for s in 0..=t) <= 6 for t in 0..hours
    ] >= 0.9 over wasserstein(100, Norm::L1)));
    assert!(model.plan(&Options::new()).unwrap().to_string().contains("Benders"));
    let solution = model.solve().unwrap();
    assert!(solution.is_optimal() && (solution.objective() - 0.95 * 3.0).abs() < 1e-3, "{solution}");
}
