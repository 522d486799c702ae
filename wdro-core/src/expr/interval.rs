//! Intervals whose arithmetic rounds outwards, and the range of an affine expression.

use super::canonical::Affine;

/// The numbers from `lower` to `upper`, either of which may be infinite. It is empty if they cross.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    pub const NONNEGATIVE: Self = Self::at_least(0.0);

    pub const fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    pub const fn at_least(lower: f64) -> Self {
        Self::new(lower, f64::INFINITY)
    }

    pub const fn at_most(upper: f64) -> Self {
        Self::new(f64::NEG_INFINITY, upper)
    }

    pub fn width(self) -> f64 {
        self.upper - self.lower
    }

    /// The greatest absolute value.
    pub fn magnitude(self) -> f64 {
        self.upper.max(-self.lower)
    }

    pub fn is_empty(self) -> bool {
        self.lower > self.upper
    }

    pub fn meet(self, other: Self) -> Self {
        Self::new(self.lower.max(other.lower), self.upper.min(other.upper))
    }

    pub fn plus(self, other: Self) -> Self {
        Self::new(sum_down(self.lower, other.lower), -sum_down(-self.upper, -other.upper))
    }

    /// The values of `factor·v` for `v` in this interval.
    pub fn times(self, factor: f64) -> Self {
        if factor == 0.0 {
            return Self::point(0.0);
        }
        let (least, greatest) = if factor > 0.0 { (self.lower, self.upper) } else { (self.upper, self.lower) };
        Self::new(product_down(factor, least), -product_down(-factor, greatest))
    }

    /// The values of `v/divisor` for `v` in this interval. The divisor is not zero.
    pub fn over(self, divisor: f64) -> Self {
        let (least, greatest) = if divisor > 0.0 { (self.lower, self.upper) } else { (self.upper, self.lower) };
        Self::new(quotient_down(least, divisor), -quotient_down(-greatest, divisor))
    }
}

impl Affine {
    /// The values that the expression can take while each column stays within its range.
    pub fn range(&self, of_column: impl Fn(usize) -> Interval) -> Interval {
        let terms = self.entries.iter().map(|entry| of_column(entry.column).times(entry.value));
        terms.fold(Interval::point(self.constant), Interval::plus)
    }
}

// Each of these finds the error of the rounded result exactly, and steps down only if that result is too high. With an
// infinite operand the error is NaN, and the result stands.

fn sum_down(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let from_b = sum - a;
    let error = (a - (sum - from_b)) + (b - from_b);
    if error < 0.0 { sum.next_down() } else { sum }
}

fn product_down(a: f64, b: f64) -> f64 {
    let product = a * b;
    if a.mul_add(b, -product) < 0.0 { product.next_down() } else { product }
}

fn quotient_down(a: f64, b: f64) -> f64 {
    let quotient = a / b;
    if quotient.mul_add(b, -a) * b.signum() > 0.0 { quotient.next_down() } else { quotient }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::Interval;
    use crate::expr::{Affine, Entry};

    /// Whole numbers of up to 62 bits lose digits as doubles, and none as `i128`.
    #[test]
    fn results_enclose_the_exact_ones_tightly() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..2000 {
            let mut draw = || (rng.random::<i64>() >> rng.random_range(2..50) | 1) as f64;
            let (a, b) = (draw(), draw());
            let (exact_a, exact_b, point) = (a as i128, b as i128, Interval::point(a));
            for (range, exact) in
                [(point.plus(Interval::point(b)), exact_a + exact_b), (point.times(b), exact_a * exact_b)]
            {
                assert!(range.lower as i128 <= exact && exact <= range.upper as i128, "{a} and {b}");
                assert!(range.upper <= range.lower.next_up());
            }
            let back = point.over(b).times(b);
            assert!(back.lower <= a && a <= back.upper, "{a} over {b}");
        }
    }

    #[test]
    fn a_range_is_exact_where_nothing_is_rounded() {
        let expression = Affine::new(vec![Entry::new(0, -1.0), Entry::new(1, 2.0)], 1.0);
        let ranges = [Interval::new(0.0, 1.0), Interval::NONNEGATIVE];
        assert_eq!(expression.range(|column| ranges[column]), Interval::NONNEGATIVE);
    }
}
