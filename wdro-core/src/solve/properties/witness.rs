//! Good decisions by random search, for the classes in which no choice of samples is convex. Each is checked by a
//! closed form that shares no code with the product: a distance between box faces comes from a bisection on its
//! multiplier.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::spec::{Ball, Chance, Condition, Spec};

/// Where the decision has no bound, the search goes this far.
const REACH: f64 = 6.0;

pub fn norm(p: f64, values: impl Iterator<Item = f64>) -> f64 {
    if p.is_infinite() {
        values.fold(0.0, f64::max)
    } else {
        values.map(|value| value.powf(p)).sum::<f64>().powf(1.0 / p)
    }
}

/// Each slack is first raised by `grace`. The distance is −1 for an unsafe sample.
fn distance(spec: &Spec, chance: &Chance, condition: &Condition, sample: &[f64], x: &[f64], grace: f64) -> f64 {
    let dot = |values: &[f64]| values.iter().zip(x).map(|(value, x)| value * x).sum::<f64>();
    let (mut slack, mut axes) = (condition.constant + dot(&condition.on_x) + grace, Vec::new());
    for (k, value) in sample.iter().enumerate() {
        let slope = condition.on_xi[k] + dot(&condition.on_both[k]);
        let box_face =
            spec.support_box.get(k).map_or(f64::INFINITY, |support_box| support_box[usize::from(slope < 0.0)]);
        slack += slope * value;
        axes.extend(
            (slope != 0.0).then(|| (slope.abs() / chance.weights[k], (box_face - value).abs() * chance.weights[k])),
        );
    }
    if slack < 0.0 {
        return -1.0;
    }
    if axes.iter().map(|(rate, room)| rate * room).sum::<f64>() <= slack {
        return f64::INFINITY;
    }
    let p = chance.exponent;
    if p == 1.0 {
        axes.sort_by(|a, b| b.0.total_cmp(&a.0));
        let step = |&(rate, room): &(f64, f64)| {
            let step = room.min(slack / rate);
            slack -= step * rate;
            step
        };
        return axes.iter().map(step).sum();
    }
    let shares: Vec<f64> = axes.iter().map(|(rate, _)| rate.powf(1.0 / (p - 1.0))).collect();
    let steps = |level: f64| axes.iter().zip(&shares).map(move |((_, room), share)| room.min(level * share));
    let takes = |level: f64| steps(level).zip(&axes).map(|(step, (rate, _))| step * rate).sum::<f64>();
    let mut low = slack / shares.iter().zip(&axes).map(|(share, (rate, _))| share * rate).sum::<f64>();
    let mut high = low;
    while takes(high) < slack * (1.0 - 1e-14) {
        (low, high) = (high, 2.0 * high);
    }
    while high - low > 1e-12 * high {
        *(if takes(low.midpoint(high)) < slack { &mut low } else { &mut high }) = low.midpoint(high);
    }
    norm(p, steps(high))
}

pub fn is_safe(spec: &Spec, x: &[f64], grace: f64) -> bool {
    spec.chances.iter().all(|chance| {
        let least = |sample: &Vec<f64>| {
            chance
                .conditions
                .iter()
                .map(|own| distance(spec, chance, own, sample, x, grace))
                .fold(f64::INFINITY, f64::min)
        };
        let (distances, count, tail) = (spec.nearest_first(least), spec.total_mass(), spec.tail(chance));
        let below = |level: f64| distances.iter().filter(|own| own[0] < level).map(|own| own[1]).sum::<f64>();
        match chance.ball {
            Ball::Variation => {
                distances[0][0] == f64::INFINITY || below(0.0) + count * chance.radius / 2.0 <= tail + 1e-9
            }
            Ball::Wasserstein | Ball::Higher if chance.radius > 0.0 => {
                let (mut left, mut cost) = (tail, 0.0);
                for [distance, mass] in distances {
                    cost += if left > 0.0 { distance.max(0.0).powf(chance.order()) * mass.min(left) } else { 0.0 };
                    left -= mass;
                }
                cost >= chance.radius.powf(chance.order()) * count
            }
            _ => below(chance.radius) <= tail,
        }
    })
}

/// What a decision costs, or ∞ unless it meets every constraint once that is eased by `grace`.
pub fn cost(spec: &Spec, x: &[f64], grace: f64) -> f64 {
    let is_allowed = spec.reach.is_none_or(|reach| norm(2.0, x.iter().map(|x| x.abs())) <= reach + grace)
        && spec.terms.iter().all(|term| term.limit.is_none_or(|limit| term.at(x) <= limit + grace))
        && is_safe(spec, x, grace);
    if is_allowed { objective(spec, x) } else { f64::INFINITY }
}

/// As a cost to minimise.
pub fn objective(spec: &Spec, x: &[f64]) -> f64 {
    let linear: f64 = x.iter().zip(&spec.cost).map(|(x, cost)| x * cost).sum();
    let penalties = spec.terms.iter().filter(|term| term.limit.is_none()).map(|term| term.at(x));
    penalties.sum::<f64>() + if spec.maximize { -linear } else { linear }
}

/// The least cost that is found, or ∞.
pub fn least_cost(spec: &Spec, hint: Option<&[f64]>) -> f64 {
    good_decision(spec, hint).map_or(f64::INFINITY, |x| objective(spec, &x))
}

/// The search starts from the best of many random decisions, and from `hint`.
pub fn good_decision(spec: &Spec, hint: Option<&[f64]>) -> Option<Vec<f64>> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let (lower, upper) = (spec.lower.max(-REACH), spec.upper.min(REACH));
    let allows = |x: &[f64]| cost(spec, x, 0.0).is_finite();
    let cost = |x: &[f64]| objective(spec, x);
    let mut near = |centre: &[f64], step: f64| {
        let mut x: Vec<f64> =
            centre.iter().map(|x| (x + step * rng.random_range(-1.0..1.0)).clamp(spec.lower, spec.upper)).collect();
        x[0] = if spec.integers == 1 { x[0].round() } else { x[0] };
        x
    };
    let mut starts: Vec<Vec<f64>> =
        (0..600).map(|_| near(&vec![lower.midpoint(upper); spec.cost.len()], 0.6 * (upper - lower))).collect();
    starts.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    let starts = starts.into_iter().filter(|x| allows(x)).take(3).map(|x| (cost(&x), x));
    let mut found = Vec::new();
    for (mut known, mut best) in starts.chain(hint.map(|x| (f64::INFINITY, x.to_vec()))) {
        for round in 0..1000 {
            let x = near(&best, 0.7_f64.powi(round / 40) * if round % 4 == 0 { 3.0 } else { 0.5 });
            if cost(&x) < known.min(cost(&best) + 1e-3) && allows(&x) {
                (known, best) = (cost(&x), x);
            }
        }
        found.extend(known.is_finite().then_some(best));
    }
    found.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b)))
}

/// The safe decisions on a grid, the cheapest first. Where the data are whole numbers, these put samples on boundaries.
pub fn on_a_grid(spec: &Spec) -> Vec<Vec<f64>> {
    let (lower, upper) = (spec.lower.max(-2.0), spec.upper.min(4.0));
    let mut grid = vec![Vec::new()];
    for j in 0..spec.cost.len() {
        let step = if j < spec.integers || spec.cost.len() > 2 { 1.0 } else { 0.5 };
        let values = (0..).map(|k| lower + step * f64::from(k)).take_while(|&value| value <= upper);
        grid = values.flat_map(|value| grid.iter().map(move |x| [&x[..], &[value]].concat())).collect();
    }
    grid.retain(|x| cost(spec, x, 0.0).is_finite());
    grid.sort_by(|a, b| objective(spec, a).total_cmp(&objective(spec, b)));
    grid
}
