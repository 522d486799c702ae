//! The outer approximation of a cone `‖e‖_q ≤ v`.
//!
//! The cone is `|e_k|^q / v^(q−1) ≤ s_k` for each entry, with `Σ s_k ≤ v`. Each of those has three dimensions, so a few
//! tangents an entry do what would take exponentially many in the original space.

use super::cut::Probe;
use crate::ambiguity::p_norm;
use crate::expr::{Affine, Entry};
use crate::model::Domain;
use crate::program::{Cone, Program, Row};
use crate::tolerance::{FLAT_TANGENT, LARGEST_CONE, SOLVE_ROUNDING};

/// The name of these cuts in the statistics.
pub(super) const TANGENT: &str = "tangent";

pub(crate) struct OuterCone {
    exponent: f64,
    entries: Vec<Affine>,
    bound: usize,
    first_share: usize,
}

impl OuterCone {
    /// Adds the columns `v` and `s`, and their rows.
    pub fn new(program: &mut Program, cone: Cone) -> Self {
        let mut column = || program.add_column(String::new(), Domain::NONNEGATIVE);
        let bound = column();
        let mut shares: Vec<Entry> = cone.entries.iter().map(|_| Entry::new(column(), -1.0)).collect();
        shares.push(Entry::new(bound, 1.0));
        let within = Affine::combine([(1.0, &cone.bound), (-1.0, &Affine::column(bound))]);
        program.rows.extend([Affine::new(shares, 0.0), within].map(|row| Row::nonnegative(String::new(), row)));
        Self { exponent: cone.exponent, entries: cone.entries, bound, first_share: bound + 1 }
    }

    /// The tangent of one entry where `e_k / v` is `ratio`, as an expression that is nonnegative on the cone.
    fn tangent(&self, k: usize, ratio: f64) -> Option<Affine> {
        let (q, slope) = (self.exponent, self.exponent * ratio.abs().powf(self.exponent - 1.0));
        let lift = Entry::new(self.bound, (q - 1.0) * ratio.abs().powf(q));
        let own = Affine::new(vec![Entry::new(self.first_share + k, 1.0), lift], 0.0);
        (slope > FLAT_TANGENT).then(|| Affine::combine([(1.0, &own), (-slope.copysign(ratio), &self.entries[k])]))
    }

    /// Tangents spread over the whole cone.
    pub fn spread(&self) -> impl Iterator<Item = Affine> {
        let ratios = || (0..6).map(|halvings| 0.6_f64.powi(halvings)).flat_map(|ratio| [ratio, -ratio]);
        (0..self.entries.len()).flat_map(move |k| ratios().filter_map(move |ratio| self.tangent(k, ratio)))
    }

    /// Tangents where the cone has the direction of a point's entries. Only the columns that came before are read.
    pub fn touching(&self, values: &[f64]) -> Vec<Affine> {
        let entries: Vec<f64> = self.entries.iter().map(|entry| entry.at(values)).collect();
        let norm = p_norm(self.exponent, &entries).max(f64::MIN_POSITIVE);
        entries.iter().enumerate().filter_map(|(k, entry)| self.tangent(k, entry / norm)).collect()
    }

    /// Cuts off a probe that lies outside the cone by more than a relative tolerance.
    pub fn separate(&self, probe: Probe, tolerance: f64, cuts: &mut Vec<Affine>) {
        let entries: Vec<f64> = self.entries.iter().map(|entry| probe.of(entry)).collect();
        let norm = p_norm(self.exponent, &entries);
        let excess = norm - probe.values[self.bound];
        if excess <= tolerance * norm.clamp(1.0, LARGEST_CONE) + 0.1 * SOLVE_ROUNDING * norm {
            return;
        }
        // An entry has its part of the excess, so its tangent is magnified for the LP to see that part.
        let (count, least) = (entries.len() as f64, (0.02 * excess).max(0.5 * tolerance));
        let before = cuts.len();
        let tangents = entries.iter().enumerate().filter_map(|(k, entry)| self.tangent(k, entry / norm));
        cuts.extend(tangents.map(|tangent| tangent.times(count)).filter(|tangent| probe.of(tangent) < -least));
        if cuts.len() == before {
            // The excess is spread too thinly for any one tangent to show it, so cut with their sum.
            let (bound, slope) = (Affine::column(self.bound), |e: &f64| (e.abs() / norm).powf(self.exponent - 1.0));
            let terms = entries.iter().map(|entry| -slope(entry).copysign(*entry)).zip(&self.entries);
            cuts.push(Affine::combine(terms.chain([(1.0, &bound)])));
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::{OuterCone, Probe};
    use crate::expr::Affine;
    use crate::model::Domain;
    use crate::program::{Cone, Program};

    #[test]
    fn tangents_cut_off_a_point_outside_the_cone_and_none_on_it() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for q in [1.3, 2.0, 3.0] {
            let mut program = Program::default();
            let mut entries: Vec<Affine> =
                (0..4).map(|_| Affine::column(program.add_column(String::new(), Domain::FREE))).collect();
            let bound = entries.remove(3);
            let cone = OuterCone::new(&mut program, Cone { name: String::new(), exponent: q, entries, bound });
            // The entries, their norm twice, and each entry's share of it.
            let mut on_the_cone = || {
                let e = [0; 3].map(|_| rng.random_range(-2.0..2.0_f64));
                let norm = e.iter().map(|e| e.abs().powf(q)).sum::<f64>().powf(q.recip());
                [&e[..], &[norm; 2], &e.map(|e| e.abs().powf(q) / norm.powf(q - 1.0))].concat()
            };
            for _ in 0..100 {
                let (mut outside, mut cuts) = (on_the_cone(), Vec::new());
                outside[3..].iter_mut().for_each(|value| *value *= 0.9);
                cone.separate(Probe::point(&outside), 1e-6, &mut cuts);
                assert!(!cuts.is_empty() && cuts.iter().all(|cut| cut.at(&outside) < 0.0));
                let inside = on_the_cone();
                assert!(cuts.into_iter().chain(cone.spread()).all(|cut| cut.at(&inside) > -1e-12));
            }
        }
    }
}
