//! The distribution that does a decision the most harm (the paper's Theorem 1).

use nalgebra::DMatrix;

use super::certificate::Certificate;

/// A distribution on finitely many points, each a sample where it was or where it has been moved to.
#[derive(Clone, Debug)]
pub struct Distribution {
    atoms: DMatrix<f64>,
    weights: Vec<f64>,
    sources: Vec<usize>,
}

impl Distribution {
    /// The points, one a row.
    pub fn atoms(&self) -> &DMatrix<f64> {
        &self.atoms
    }

    /// The probability of each point.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The sample that each point came from.
    pub fn sources(&self) -> &[usize] {
        &self.sources
    }
}

/// Some of a sample's mass, carried towards the unsafe set.
pub(crate) struct Haul {
    pub sample: usize,
    pub length: f64,
    pub weight: f64,
}

impl Certificate {
    /// A distribution in the ambiguity set that attains the worst-case violation.
    ///
    /// In a Wasserstein ball the nearest samples are moved onto the boundary of the safety set, the last of them only
    /// in part. Under `<=` the boundary is itself safe, and the worst case is the limit of moving them just past it. No
    /// point leaves the box of a declared support.
    ///
    /// The worst cases of `moments()` and `gaussian()` are not made by moving samples. For those two, this is only the
    /// samples as they are.
    pub fn worst_case_distribution(&self) -> Distribution {
        let (centre, count, full) = (&self.ball.centre, self.slacks().len(), self.in_full());
        let stay = |sample| Haul { sample, length: 0.0, weight: centre.masses().share(&[sample]) };
        let mut moves: Vec<Haul> = (0..count).map(stay).collect();
        self.ball.geometry.do_the_worst(self, &mut moves);
        moves.retain(|step| step.weight > 0.0);

        let mut atoms = DMatrix::from_fn(moves.len(), centre.dim(), |row, k| centre.column(k)[moves[row].sample]);
        for (row, step) in moves.iter().enumerate().filter(|(_, step)| step.length > 0.0) {
            if let Some(half) = full.nearest_condition(step.sample).map(|m| &full.set[m]).filter(|h| !h.is_certain()) {
                atoms.row_mut(row).copy_from_slice(&half.moved(&self.ball, step.sample, step.length));
            }
        }
        let (weights, sources) = moves.iter().map(|step| (step.weight, step.sample)).unzip();
        Distribution { atoms, weights, sources }
    }

    pub(super) fn nearest_first(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.slacks().len()).collect();
        order.sort_by(|&a, &b| self.slacks()[a].total_cmp(&self.slacks()[b]));
        order
    }
}
