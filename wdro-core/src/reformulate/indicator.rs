//! A box support, for a condition in one component of ξ with a constant normal.
//!
//! Either the condition holds on the whole box, or its boundary lies inside, where the box lengthens no sample's way to
//! it. A binary indicator says which. It asks the base for enough to cover the box, and in return lifts the base out of
//! every sample's way. What is left is a condition with no support.

use super::condition::{Gauge, Highest, SampledCondition};
use super::lower::Lowering;
use super::problem::Rule;
use crate::ambiguity::{Ball, Weight};
use crate::expr::{Affine, Entry};
use crate::model::{Condition, Domain};
use crate::tolerance::SAFETY;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Indicator {
    /// The base has a term in it, whose coefficient is the *lift*.
    pub column: usize,
    /// From here on, the base without that term holds on the whole box.
    pub enough: f64,
}

impl Indicator {
    /// There is a value of the base that is enough if the condition is of this kind. It has been divided by `size`.
    pub(super) fn enough_for(Condition { slack, .. }: &Condition, ball: &Ball, size: f64) -> Option<f64> {
        let [slope] = &slack.normal[..] else { return None };
        let weight = Weight { component: slope.component, value: slope.value.constant };
        let worst = ball.support_box.as_ref().filter(|_| slope.value.is_constant())?.worst(weight);
        Some(-(slack.base.constant + weight.value * worst) / size)
    }

    pub fn lift(self, base: &Affine) -> f64 {
        base.entries.iter().find(|entry| entry.column == self.column).map_or(0.0, |entry| entry.value)
    }

    /// Switches it on if the base is enough.
    pub(super) fn complete(self, base: &Affine, point: &mut [f64]) {
        point[self.column] = 0.0;
        point[self.column] = f64::from(base.at(point) >= self.enough - SAFETY * base.magnitude_at(point));
    }
}

impl Lowering {
    /// Takes the box out of a condition. A base that cannot reach `enough` needs no indicator.
    pub(super) fn indicate(
        &mut self,
        name: String,
        condition: &mut SampledCondition,
        enough: f64,
        ball: &Ball,
        rule: Rule,
    ) {
        condition.gauge = Gauge::Common;
        let program = &mut self.problem.program;
        let greatest = condition.base.range(|column| program.columns[column].domain.range()).upper;
        if greatest < enough - SAFETY * enough.abs() {
            return;
        }
        let Highest { steps, quantile } = condition.highest(ball.masses(), rule.most_below());
        let (highest, farthest) = (steps.first().map_or(quantile, |step| step.height), rule.farthest());
        let (column, least) = (program.add_column(name.clone(), Domain::BINARY), quantile.min(enough));
        let asked = Affine::new(vec![Entry::new(column, enough - least)], least);
        self.guard(name, Affine::combine([(1.0, &condition.base), (-1.0, &asked)]), condition.strictness);
        let lift = highest + farthest - enough + SAFETY * (highest.abs() + farthest);
        condition.base.entries.push(Entry::new(column, lift));
        condition.indicator = Some(Indicator { column, enough });
    }
}
