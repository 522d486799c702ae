//! A lower bound, which never parts from what it rests on.

use crate::evidence::Evidence;

/// No decision in some part of the problem costs less than `value`. It is ∞ if the part has none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bound {
    pub value: f64,
    pub evidence: Evidence,
}

impl Bound {
    /// Says nothing.
    pub const NONE: Self = Self::checked(f64::NEG_INFINITY);
    /// Of a part that holds no decision.
    pub const EMPTY: Self = Self::checked(f64::INFINITY);

    pub const fn checked(value: f64) -> Self {
        Self { value, evidence: Evidence::Checked }
    }

    pub const fn trusted(value: f64) -> Self {
        Self { value, evidence: Evidence::Trusted }
    }

    /// The better of two bounds on one part.
    pub fn best(self, other: Self) -> Self {
        if other.value > self.value { other } else { self }
    }

    /// Whether it lies further above a decision's cost than that lies above its cutoff.
    pub fn is_contradicted(self, cost: f64, cutoff: f64) -> bool {
        cost.is_finite() && self.value > 2.0 * cost - cutoff
    }

    /// The bound on two parts together.
    pub fn union(self, other: Self) -> Self {
        Self { value: self.value.min(other.value), evidence: self.evidence.and(other.evidence) }
    }
}

#[cfg(test)]
mod tests {
    use super::Bound;

    #[test]
    fn a_trusted_part_taints_the_whole_even_where_its_bound_is_not_the_least() {
        assert_eq!(Bound::checked(1.0).union(Bound::trusted(2.0)), Bound::trusted(1.0));
        assert_eq!(Bound::checked(2.0).best(Bound::trusted(1.0)), Bound::checked(2.0));
        assert_eq!(Bound::checked(1.0).best(Bound::trusted(2.0)), Bound::trusted(2.0));
    }
}
