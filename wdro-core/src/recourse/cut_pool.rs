//! The conditions that a second stage puts on a chance constraint: all of them if they are few, and otherwise the
//! Benders feasibility cuts that decisions have needed so far.

use std::sync::Arc;

use super::directions::{Direction, by_axis};
use super::estimates::{DistanceEstimates, weak};
use super::examination::{Effort, Examination};
use super::expansion::Purpose;
use super::recourse_lp::RecourseLp;
use crate::ambiguity::{Empirical, Exponent, Weight};
use crate::clock::Clock;
use crate::data::RandomVector;
use crate::error::Result;
use crate::expr::Form;
use crate::model::{Chance, Stage};

/// A part of a second stage is listed in full if it has up to this many conditions.
const FEW: usize = 32;
/// The same where nothing else would be exact.
const MANY: usize = 500;
/// A full list is checked by LPs at this many of the safe samples, the nearest to being unsafe.
const CROSS_CHECKS: usize = 1000;
/// Conditions are inherited for samples up to this many times as large.
const GROWTH: f64 = 2.0;
/// The most corners of a ball in the ∞-norm that are tested.
const MOST_CORNERS: usize = 64;

#[derive(Clone)]
pub(crate) struct CutPool {
    /// With the conditions so far, and the ball for which they can be found.
    pub chance: Chance,
    pub stage: Arc<Stage>,
    /// Whether that ball is larger than the user's.
    pub is_widened: bool,
    /// How many of the conditions the user wrote. The others follow from the stage.
    stated: usize,
    /// There are none if all conditions are listed.
    moves: Option<Moves>,
}

/// Steps of length 1.
#[derive(Clone)]
struct Moves {
    directions: Vec<Vec<Weight>>,
    corners: Vec<Vec<Weight>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Finding {
    Safe,
    Unsafe,
    /// The effort or the time is spent.
    Open,
}

impl CutPool {
    /// There is none for a chance constraint without a second stage.
    pub fn new(chance: &Chance, purpose: Purpose) -> Option<Self> {
        let (stage, mut chance) = (Arc::clone(chance.recourse.as_ref()?), chance.clone());
        let stated = chance.conditions.len();
        let (directions, ball) = (stage.directions(&chance.ball.ground, &Form::default()), &mut chance.ball);
        let (axes, exponent) = (by_axis(&directions).count(), ball.ground.exponent());
        let corners = by_axis(&directions)
            .try_fold(1, |count, own| Some(count * own.len()).filter(|&count| count <= MOST_CORNERS));
        let is_cube = exponent == Exponent::INFINITY && corners.is_some();
        let has_corners = exponent == Exponent::ONE || is_cube || axes <= 1;
        let is_widened = !has_corners && ball.radius > 0.0 && ball.has_distances();
        let most = if purpose == Purpose::Export || is_widened || ball.radius > 0.0 && ball.support_box.is_some() {
            MANY
        } else {
            FEW
        };
        if let Some(projection) = stage.projection(most, &ball.centre) {
            chance.conditions.extend(projection.conditions.into_iter().map(weak));
            return Some(Self { chance, stage, is_widened: false, stated, moves: None });
        }

        if !has_corners {
            ball.ground =
                ball.ground.bounded_by_one_norm(if ball.has_distances() { axes } else { 1 }, ball.centre.dim());
        }
        if !(purpose == Purpose::Search && ball.has_distances() && (exponent == Exponent::ONE || axes <= 1)) {
            let cause = |_| format!("{} has too many conditions to list", stage.described()).into();
            ball.why_no_support_box = ball.support_box.take().map(cause);
        }
        let step = |direction: &Direction| -> Vec<Weight> {
            ball.ground
                .axis(direction.axis)
                .into_iter()
                .map(|own| Weight { value: direction.way.sign() * own.value, ..own })
                .collect()
        };
        let extend = |corners: Vec<Vec<Weight>>, own: &[Direction]| {
            corners
                .iter()
                .flat_map(|corner| own.iter().map(|direction| [corner.clone(), step(direction)].concat()))
                .collect()
        };
        let steps: Vec<_> = directions.iter().map(step).collect();
        let corners = if is_cube { by_axis(&directions).fold(vec![Vec::new()], extend) } else { steps.clone() };
        Some(Self { chance, stage, is_widened, stated, moves: Some(Moves { directions: steps, corners }) })
    }

    /// Takes over the conditions that were found for the same second stage, whatever the ball and the rest of the
    /// model.
    pub fn inherit<'a>(&mut self, mut earlier: impl Iterator<Item = &'a Self>) {
        // A condition allows for its own rounding only at the size of the samples that it was found for.
        let has_room = |earlier: &Self| {
            let (now, then) = (&self.chance.ball.centre, &earlier.chance.ball.centre);
            now.dim() == then.dim() && (0..now.dim()).all(|k| now.magnitude(k) <= GROWTH * then.magnitude(k))
        };
        let is_same = |earlier: &Stage| earlier.variables == self.stage.variables && earlier.rows == self.stage.rows;
        if !self.is_listed()
            && let Some(earlier) = earlier.find(|earlier| is_same(&earlier.stage) && has_room(earlier))
        {
            self.chance.conditions.extend_from_slice(&earlier.chance.conditions[earlier.stated..]);
        }
    }

    /// The same conditions, to count the unsafe ones among other samples.
    pub fn on(mut self, samples: &RandomVector) -> Self {
        let ball = &mut self.chance.ball;
        (ball.geometry, ball.radius, ball.centre, ball.support_box) = (&Empirical, 0.0, samples.clone(), None);
        self
    }

    pub fn is_listed(&self) -> bool {
        self.moves.is_none()
    }

    /// Whether its conditions are generated, and a face of a box stands in the way of some move that does harm.
    pub fn can_reach_a_face(&self) -> bool {
        let (ball, steps) = (&self.chance.ball, self.moves.iter().flat_map(|moves| &moves.directions));
        let has_face = |&Weight { component, value }: &Weight| {
            ball.support_box.as_ref().is_some_and(|own| own.worst(Weight { component, value: -value }).is_finite())
        };
        ball.radius > 0.0 && steps.flatten().any(has_face)
    }

    /// A stricter constraint, which asks for a correction at every outcome in the box. There is one if the box has a
    /// corner that is the worst for every decision. The samples stay beside that, to give the sizes of things.
    pub fn on_whole_box(&self) -> Option<Self> {
        let (ball, steps) = (&self.chance.ball, self.moves.as_ref()?.directions.concat());
        let (support_box, samples) = (ball.support_box.as_ref()?, ball.centre.samples());
        let mut samples = samples.clone().insert_row(0, 0.0);
        samples.set_row(0, &ball.centre.samples().row(0));
        for &Weight { component, value } in &steps {
            samples[(0, component)] = support_box.worst(Weight { component, value: -value });
        }
        let is_one_way = steps.windows(2).all(|pair| pair[0].component != pair[1].component);
        let mut stricter = self.clone().on(&RandomVector::from_matrix(samples).ok().filter(|_| is_one_way)?);
        stricter.chance.risk = 0.5 / stricter.chance.ball.centre.sample_count() as f64;
        Some(stricter)
    }

    pub fn has_found_conditions(&self) -> bool {
        !self.is_listed() && self.chance.conditions.len() > self.stated
    }

    /// Judges a decision, and adds the conditions that this brings to light.
    pub fn examine(&mut self, x: &[f64], effort: Effort, clock: &Clock) -> Result<Finding> {
        let (stage, samples) = (Arc::clone(&self.stage), self.chance.ball.centre.clone());
        self.examine_with(&mut RecourseLp::new(&stage, &samples, x)?, x, effort, clock)
    }

    pub(super) fn examine_with(
        &mut self,
        recourse_lp: &mut RecourseLp,
        x: &[f64],
        effort: Effort,
        clock: &Clock,
    ) -> Result<Finding> {
        recourse_lp.decide(x);
        let most_samples = if self.is_listed() { CROSS_CHECKS } else { usize::MAX };
        let Moves { directions, corners } =
            self.moves.as_ref().unwrap_or(const { &Moves { directions: Vec::new(), corners: Vec::new() } });
        let mut examination = Examination::new(DistanceEstimates::new(&mut self.chance, x), recourse_lp, effort, clock);
        if examination.run(directions, corners, most_samples)?.is_break() {
            return Ok(if examination.may_be_safe() { Finding::Open } else { Finding::Unsafe });
        }
        Ok(if self.chance.certify(x).holds() { Finding::Safe } else { Finding::Unsafe })
    }
}
