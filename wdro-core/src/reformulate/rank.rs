//! Finds the few quantities through which a normal depends on the decision.
//!
//! A line's flow responds to the wind through one weighted sum of the units' shares, though the user writes every share
//! into every component's coefficient.

use crate::expr::{Affine, Entry, Slope};
use crate::tolerance::SAME_COEFFICIENT;

/// No greater rank is looked for, which keeps the work in proportion to the normal's size.
const LOW_RANK: usize = 8;

/// A normal in terms of as few features as are known to do.
pub(super) struct Factored {
    /// Have no constants.
    pub features: Vec<Affine>,
    /// An entry's `column` is a position in `features` here.
    pub slopes: Vec<Slope>,
}

impl Factored {
    /// The features are the variables, the slopes, or a basis of the slopes, whichever are fewest.
    pub fn new(normal: &[Slope]) -> Self {
        let mut columns: Vec<usize> = normal.iter().flat_map(|s| &s.value.entries).map(|entry| entry.column).collect();
        columns.sort_unstable();
        columns.dedup();
        let varying = normal.iter().filter(|slope| !slope.value.is_constant()).count();
        Self::by_basis(normal, LOW_RANK.min(columns.len().min(varying).saturating_sub(1))).unwrap_or_else(|| {
            if columns.len() <= varying { Self::by_column(normal, &columns) } else { Self::by_slope(normal) }
        })
    }

    fn by_column(normal: &[Slope], columns: &[usize]) -> Self {
        let renamed = |entry: &Entry| Entry::new(columns.partition_point(|&c| c < entry.column), entry.value);
        let slopes = normal.iter().map(|slope| rewritten(slope, slope.value.entries.iter().map(renamed).collect()));
        Self { features: columns.iter().map(|&column| Affine::column(column)).collect(), slopes: slopes.collect() }
    }

    /// Each feature's first coefficient is positive, so that an upper and a lower limit have the same ones.
    fn by_slope(normal: &[Slope]) -> Self {
        let (mut features, mut slopes) = (Vec::new(), Vec::new());
        for slope in normal {
            let own = slope.value.entries.first().map(|first| Entry::new(features.len(), first.value.signum()));
            features.extend(own.map(|own| Affine { constant: 0.0, ..slope.value.times(own.value) }));
            slopes.push(rewritten(slope, own.into_iter().collect()));
        }
        Self { features, slopes }
    }

    /// Gaussian elimination, which gives up once the rank is past `most`.
    fn by_basis(normal: &[Slope], most: usize) -> Option<Self> {
        let (mut features, mut pivots, mut slopes) = (Vec::<Affine>::new(), Vec::new(), Vec::new());
        for slope in normal {
            let (mut rest, mut shares) = (Affine { constant: 0.0, ..slope.value.clone() }, Vec::new());
            for (position, (feature, &pivot)) in features.iter().zip(&pivots).enumerate() {
                let share = coefficient(&rest, pivot);
                shares.push(Entry::new(position, share));
                let mut next = Affine::combine([(1.0, &rest), (-share, feature)]);
                next.entries.retain(|left| left.value.abs() > SAME_COEFFICIENT * coefficient(&rest, left.column).abs());
                rest = next;
            }
            if let Some(&pivot) = rest.entries.iter().max_by(|a, b| a.value.abs().total_cmp(&b.value.abs())) {
                if features.len() == most {
                    return None;
                }
                shares.push(Entry::new(features.len(), pivot.value));
                rest.entries.iter_mut().for_each(|entry| entry.value /= pivot.value);
                pivots.push(pivot.column);
                features.push(rest);
            }
            slopes.push(rewritten(slope, shares));
        }
        Some(Self { features, slopes })
    }
}

fn rewritten(slope: &Slope, entries: Vec<Entry>) -> Slope {
    Slope { component: slope.component, value: Affine::new(entries, slope.value.constant) }
}

fn coefficient(expression: &Affine, column: usize) -> f64 {
    let position = expression.entries.binary_search_by_key(&column, |entry| entry.column);
    position.map_or(0.0, |position| expression.entries[position].value)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::Factored;
    use crate::expr::{Affine, Entry, Slope};

    #[test]
    fn the_features_are_as_few_as_the_rank_and_give_the_same_normal() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for (rank, columns, components) in [(1, 20, 8), (2, 9, 6), (3, 3, 7), (4, 9, 4), (12, 12, 15)] {
            let mut draw = |count: usize| (0..count).map(|_| rng.random_range(-1.0..1.0)).collect::<Vec<f64>>();
            // Each hidden quantity has columns of its own.
            let (weights, x) = (draw(columns), draw(columns));
            let slope = |component| {
                let shares = draw(rank + 1);
                let entries = (0..columns).map(|j| Entry::new(j, shares[j % rank] * weights[j])).collect();
                Slope { component, value: Affine::new(entries, shares[rank]) }
            };
            let normal: Vec<Slope> = (0..components).map(slope).collect();
            let Factored { features, slopes } = Factored::new(&normal);
            assert_eq!(features.len(), rank);
            let values: Vec<f64> = features.iter().map(|feature| feature.at(&x)).collect();
            for (stated, factored) in normal.iter().zip(&slopes) {
                assert!((stated.value.at(&x) - factored.value.at(&values)).abs() < 1e-12);
            }
        }
    }
}
