//! A condition over `moments()` or `gaussian()`, as a second-order cone: the mean of its slack must be so many of that
//! slack's standard deviations.

use super::convex::add_norm;
use super::lower::Lowering;
use crate::ambiguity::Exponent;
use crate::data::RandomVector;
use crate::expr::Affine;
use crate::model::{Condition, Domain};

impl Lowering {
    pub(super) fn with_score(&mut self, name: String, condition: &Condition, vector: &RandomVector, score: f64) {
        let (base, normal) = (&condition.slack.base, &condition.slack.normal);
        let deviations = vector.deviations(&normal.iter().map(|slope| slope.component).collect::<Vec<_>>());
        // Any matrix with the same `DᵀD` will do, and a triangular one has the fewest entries.
        let factor = deviations.qr().unpack_r();
        let entry =
            |row: usize| Affine::combine(factor.row(row).iter().copied().zip(normal.iter().map(|own| &own.value)));
        let entries: Vec<Affine> = (0..factor.nrows()).map(entry).filter(|entry| !entry.is_zero()).collect();
        let deviation = if entries.iter().all(Affine::is_constant) {
            Affine::constant(Exponent::TWO.norm(&entries.iter().map(|entry| entry.constant).collect::<Vec<_>>()))
        } else {
            let (program, name) = (&mut self.problem.program, format!("{name}.deviation"));
            let deviation = Affine::column(program.add_column(name.clone(), Domain::NONNEGATIVE));
            add_norm(program, &name, Exponent::TWO, &entries, &deviation);
            deviation
        };
        let mean = normal.iter().map(|slope| (vector.mean_of(slope.component), &slope.value));
        self.guard(name, Affine::combine(mean.chain([(1.0, base), (-score, &deviation)])), condition.strictness);
    }
}
