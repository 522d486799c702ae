//! Which samples a decision gives up, which are nearly unsafe, and which conditions bind.

use std::fmt;
use std::panic::Location;

use crate::ambiguity::{Certificate, Strictness, Tail, cost_of_moving};
use crate::data::{Ranked, ranked};
use crate::error::Result;
use crate::model::{Chance, ChanceId, Condition};
use crate::solve::{Solution, foreign};
use crate::text::{abridged, number, plain};

/// Distances to a condition count as equal within this share of their mean size: a solver leaves ties a hair apart.
const TIE: f64 = 1e-4;
/// The same, as a share of the terms that cancel in a slack.
const CANCELLATION: f64 = 1e-8;
/// The same for a strict condition in a ball that counts samples, which the solver holds by a margin.
const STRICT: f64 = 2e-5;
/// A smaller part of a sample is moved only by rounding.
const LEAST_MOVE: f64 = 1e-9;
/// Entries of each list that `Display` shows.
const SHOWN: usize = 8;
/// Characters of a label or a condition that `Display` shows.
const WIDTH: usize = 100;

/// What holds a decision where it is, for one chance constraint. It comes from [`Solution::explain`], and prints as
/// three short lists.
#[derive(Clone, Debug)]
pub struct Explanation {
    name: String,
    sample_count: usize,
    given_up: Vec<ExplainedSample>,
    nearly_unsafe: Vec<ExplainedSample>,
    conditions: Vec<ExplainedCondition>,
}

/// A sample that is given up or nearly unsafe.
#[derive(Clone, Debug)]
pub struct ExplainedSample {
    position: usize,
    label: String,
    slack: f64,
    condition: usize,
}

/// One condition of a chance constraint, at a decision.
#[derive(Clone, Debug)]
pub struct ExplainedCondition {
    text: String,
    key: Option<String>,
    binds: bool,
    broken_by: usize,
}

impl Solution {
    /// Says which samples the decision gives up, which are nearly unsafe, and which conditions bind. A second stage
    /// appears as the conditions on the decision that follow from it.
    ///
    /// ```
    /// use wdro::prelude::*;
    ///
    /// let ξ = RandomVector::from_rows([[7.0], [30.0], [8.0], [10.0]])?.with_labels(["Mon", "Tue", "Wed", "Thu"])?;
    /// let mut model = Model::new();
    /// variables!(model; stock >= 0);
    /// model.minimize(stock);
    /// let service = model.add(chance_constraint!(P[stock >= ξ[0]] >= 0.5 over wasserstein(0.25, Norm::L2)));
    ///
    /// let explanation = model.solve()?.explain(service)?;
    /// assert_eq!(explanation.given_up()[0].label(), "Tue");
    /// assert_eq!(explanation.nearly_unsafe()[0].label(), "Thu");
    /// assert!(explanation.conditions()[0].binds());
    /// # Ok::<(), wdro::Error>(())
    /// ```
    #[track_caller]
    pub fn explain(&self, chance: ChanceId) -> Result<Explanation> {
        let origin = Location::caller();
        self.explanation(self.model.chance(chance).ok_or_else(|| foreign("chance constraint").at(origin))?)
    }

    pub(crate) fn explanation(&self, position: usize) -> Result<Explanation> {
        self.examine_in_full(position)?;
        let clock = self.limits.clock();
        let (chance, certificate) = (self.chance_in_full(position), self.certificates[position].in_full());
        let (centre, slacks) = (&certificate.ball.centre, certificate.slacks());
        let given_up = certificate.unsafe_samples(centre);
        let (farthest, headroom) = (farthest_move(certificate), Headroom::new(certificate));
        let mut is_near = vec![false; slacks.len()];
        let mut conditions = Vec::new();
        for (m, condition) in chance.conditions.iter().enumerate() {
            clock.check()?;
            let side = Side::new(certificate, m, chance, &self.decision);
            is_near.iter_mut().zip(&side.distances).for_each(|(near, d)| *near |= *d <= farthest + side.tolerance);
            let breaks = |&&i: &&usize| side.distances[i] < -side.tolerance || side.distances[i] <= slacks[i];
            conditions.push(ExplainedCondition {
                text: self.model.condition_text(chance, condition),
                key: condition.key.text(),
                binds: side.binds(certificate, &headroom),
                broken_by: given_up.iter().filter(breaks).count(),
            });
        }
        given_up.iter().for_each(|&i| is_near[i] = false);

        let noun = if certificate.ball.bandwidth.is_some() { "draw" } else { "sample" };
        let describe = |mut positions: Vec<usize>| -> Vec<ExplainedSample> {
            positions.sort_by(|&a, &b| slacks[a].total_cmp(&slacks[b]));
            let sample = |i: usize| ExplainedSample {
                position: i,
                label: centre.labels().map_or_else(|| format!("{noun} {i}"), |labels| labels[i].clone()),
                slack: slacks[i],
                condition: certificate.nearest_condition(i).unwrap_or(0),
            };
            positions.into_iter().map(sample).collect()
        };
        Ok(Explanation {
            name: chance.label.name.clone(),
            sample_count: slacks.len(),
            given_up: describe(given_up),
            nearly_unsafe: describe((0..slacks.len()).filter(|&i| is_near[i]).collect()),
            conditions,
        })
    }
}

/// The longest way that the worst case carries a sample to make it unsafe.
fn farthest_move(certificate: &Certificate) -> f64 {
    if !certificate.ball.has_budget() {
        return certificate.ball.reach();
    }
    let masses = certificate.ball.masses();
    let moved = certificate.worst_case_violation() * masses.total() - LEAST_MOVE;
    let last = masses.quantile(ranked(certificate.distances()), moved);
    if moved > 0.0 && last.is_finite() { last } else { 0.0 }
}

/// How the samples lie towards one condition's boundary.
struct Side {
    /// Infinite if the condition does not involve the random vector at this decision, or holds on all of the support.
    distances: Vec<f64>,
    tolerance: f64,
    /// For such a condition, and for one that has a share of the risk to itself, whether it has nothing to spare.
    is_tight_row: Option<bool>,
}

impl Side {
    fn new(certificate: &Certificate, position: usize, chance: &Chance, x: &[f64]) -> Self {
        let Condition { slack, strictness, .. } = &chance.conditions[position];
        let (half, ball) = (&certificate.set[position], &certificate.ball);
        let distances: Vec<f64> = (0..ball.centre.sample_count()).map(|i| half.distance_in(ball, i)).collect();
        let magnitude = slack.base.magnitude_at(x);
        if half.is_certain() {
            return Self { distances, tolerance: 0.0, is_tight_row: Some(slack.base.at(x) <= TIE * magnitude) };
        }
        if half.holds_throughout(ball) {
            return Self { distances, tolerance: 0.0, is_tight_row: Some(half.least_share(ball) <= TIE) };
        }
        let mean = distances.iter().map(|distance| distance.abs()).sum::<f64>() / distances.len() as f64;
        let share = if *strictness == Strictness::Strict && !ball.has_budget() { STRICT } else { CANCELLATION };
        let tolerance = TIE * mean + share * magnitude / ball.ground.dual_norm(&half.normal);
        let own_risk = chance.risk / chance.uncertain_conditions() as f64;
        let is_tight_row = ball.law().map(|law| law.violation(half, &ball.centre) >= (1.0 - 10.0 * TIE) * own_risk);
        Self { distances, tolerance, is_tight_row }
    }

    /// Moves the boundary inwards by the tolerance, and judges the constraint again.
    fn binds(&self, certificate: &Certificate, headroom: &Headroom) -> bool {
        let (ball, tighter) = (&certificate.ball, self.distances.iter().map(|distance| distance - self.tolerance));
        match (self.is_tight_row, headroom) {
            (Some(is_tight), _) => is_tight,
            (None, &Headroom::Budget { tail, cost, last, farthest }) => {
                let slacks = tighter.zip(certificate.slacks()).map(|(own, slack)| ball.cost(slack.min(own)));
                let after = cost_of_moving(slacks, ball.masses(), tail);
                // A constraint that is exactly tight may miss its budget by rounding, whichever condition is moved.
                cost - after > 0.1 * last * (self.tolerance * ball.marginal_cost(farthest)).min(cost)
                    && after < ball.budget()
            }
            (None, Headroom::Count { lost, allowance }) => {
                let is_lost = |own: &Ranked| own.value <= ball.reach() || lost.binary_search(&own.sample).is_ok();
                ball.masses().sum(ranked(tighter).filter(is_lost).map(|own| own.sample)) > *allowance
            }
        }
    }
}

/// How near a decision is to failing its chance constraint.
enum Headroom {
    /// What it costs to carry the risk's share of the samples to the boundary, and the mass and the distance of the last that goes.
    Budget { tail: Tail, cost: f64, last: f64, farthest: f64 },
    /// The samples that are unsafe or within reach of it, and how much may be.
    Count { lost: Vec<usize>, allowance: f64 },
}

impl Headroom {
    fn new(certificate: &Certificate) -> Self {
        let (ball, risk) = (&certificate.ball, certificate.risk());
        if ball.has_budget() {
            let (masses, tail) = (ball.masses(), Tail::new(risk, ball.masses()));
            let portions = masses.portions(ranked(certificate.distances()), tail.mass());
            let (last, farthest) = portions.last().map_or((0.0, 0.0), |own| (own.mass, own.value));
            let cost = portions.iter().map(|own| own.mass * ball.cost(own.value)).sum();
            return Self::Budget { tail, cost, last, farthest };
        }
        let lost = certificate.within_reach();
        Self::Count { lost, allowance: ball.allowance(risk).unwrap_or(0.0) }
    }
}

impl Explanation {
    /// The samples at which the decision is unsafe, the worst first.
    pub fn given_up(&self) -> &[ExplainedSample] {
        &self.given_up
    }

    /// The safe samples that a worst case carries to the boundary, or that lie on it already, the nearest first.
    ///
    /// In a Wasserstein ball they are those that the radius pays for, wholly or in part, and any that tie with the
    /// last. In a type-∞ ball they are those within the radius of the boundary. At radius 0, and in a divergence ball,
    /// they are those on the boundary.
    pub fn nearly_unsafe(&self) -> &[ExplainedSample] {
        &self.nearly_unsafe
    }

    /// Every condition, in the order written.
    pub fn conditions(&self) -> &[ExplainedCondition] {
        &self.conditions
    }
}

impl ExplainedSample {
    /// Its row among the samples, counted from 0. Around a kernel estimate, its place among the draws.
    pub fn position(&self) -> usize {
        self.position
    }

    /// Its [label](crate::RandomVector::labels), or one such as `sample 12` if it has none.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// Its distance to the boundary, as in [`Certificate::slacks`]: negative if it is unsafe.
    pub fn slack(&self) -> f64 {
        self.slack
    }

    /// The position in [`Explanation::conditions`] of the condition that it breaks worst, or is nearest to breaking.
    pub fn condition(&self) -> usize {
        self.condition
    }
}

impl ExplainedCondition {
    /// The condition with its sums written out, such as `stock[0] >= ξ["fish"]`.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The indices of the `for` that made it, such as `fish` or `Leeds, 3`.
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }

    /// Whether the chance constraint would fail if this condition alone were a hair tighter: by 10⁻⁴ of the samples'
    /// mean distance to it. With integer variables, often none binds.
    pub fn binds(&self) -> bool {
        self.binds
    }

    /// How many of the samples that are given up break it.
    pub fn broken_by(&self) -> usize {
        self.broken_by
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let binding: Vec<&ExplainedCondition> = self.conditions.iter().filter(|condition| condition.binds).collect();
        write!(f, "{}: {} of {} samples given up, ", plain(&self.name), self.given_up.len(), self.sample_count)?;
        write!(f, "{} nearly unsafe, ", self.nearly_unsafe.len())?;
        write!(f, "{} of {} conditions binding", binding.len(), self.conditions.len())?;
        let short = |text: &str| plain(&abridged(text, WIDTH));
        let sample = |sample: &ExplainedSample| {
            let condition = self.conditions.get(sample.condition).map_or("", ExplainedCondition::text);
            format!("{}: slack {} in {}", short(&sample.label), number(sample.slack), short(condition))
        };
        list(f, "given up", &self.given_up, sample)?;
        list(f, "nearly unsafe", &self.nearly_unsafe, sample)?;
        list(f, "binding", &binding, |condition| short(&condition.text))
    }
}

fn list<T>(f: &mut fmt::Formatter<'_>, heading: &str, items: &[T], line: impl Fn(&T) -> String) -> fmt::Result {
    if !items.is_empty() {
        write!(f, "\n{heading}")?;
    }
    items.iter().take(SHOWN).try_for_each(|item| write!(f, "\n  {}", line(item)))?;
    match items.len().saturating_sub(SHOWN) {
        0 => Ok(()),
        more => write!(f, "\n  and {more} more"),
    }
}
