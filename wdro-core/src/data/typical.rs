//! The typical size of some numbers, which a few wild ones do not sway.

/// A value this many times the upper quartile is wild.
const WILD: f64 = 100.0;
/// A quantile is read off about this many values, evenly spaced.
const GLANCE: usize = 512;

/// The mean absolute value, without the wild values.
pub(crate) fn typical_size(values: impl ExactSizeIterator<Item = f64> + Clone) -> f64 {
    let mut sizes: Vec<f64> = glance(values.clone()).map(f64::abs).filter(|&size| size > 0.0).collect();
    let quartile = 3 * sizes.len().saturating_sub(1) / 4;
    let most =
        if sizes.is_empty() { f64::INFINITY } else { WILD * *sizes.select_nth_unstable_by(quartile, f64::total_cmp).1 };
    let count = values.len().max(1) as f64;
    values.map(|value| if value.abs() <= most { value.abs() } else { 0.0 }).sum::<f64>() / count
}

/// The mean, without the values that lie wildly far from the median.
pub(crate) fn typical_value(values: &[f64]) -> f64 {
    let mut some: Vec<f64> = glance(values.iter().copied()).collect();
    let half = some.len() / 2;
    let median = *some.select_nth_unstable_by(half, f64::total_cmp).1;
    let most = WILD * typical_size(values.iter().map(|value| value - median));
    let near = values.iter().map(|value| value - median).filter(|offset| offset.abs() <= most);
    median + near.sum::<f64>() / values.len() as f64
}

fn glance(values: impl ExactSizeIterator<Item = f64>) -> impl Iterator<Item = f64> {
    // An odd stride does not fall in step with data that alternate.
    let stride = (values.len() / GLANCE) | 1;
    values.step_by(stride)
}

#[cfg(test)]
mod tests {
    use super::{typical_size, typical_value};

    #[test]
    fn tame_values_give_their_means() {
        let values = [1.0, -2.0, 3.0, 0.0, 8.0];
        assert_eq!((typical_size(values.iter().copied()), typical_value(&values)), (2.8, 2.0));
        assert_eq!((typical_size([0.0; 3].into_iter()), typical_value(&[0.0; 3])), (0.0, 0.0));
    }

    #[test]
    fn a_wild_value_is_left_out() {
        let values = [1.0, 2.0, 3.0, 4.0, 1e9];
        assert_eq!(typical_size(values.iter().copied()), 2.0);
        assert!((2.0..=3.0).contains(&typical_value(&values)));
    }
}
