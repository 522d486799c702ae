//! An ambiguity set that has been checked against its samples.

use std::fmt;
use std::sync::Arc;

use nalgebra::DMatrix;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};

use super::balls::{Adversary, Empirical, Geometry, Law};
use super::ground::Ground;
use super::risk::{Tail, check_radius};
use super::set::{Ambiguity, Kde};
use super::support_box::SupportBox;
use crate::data::{Masses, RandomVector};
use crate::error::{Fault, Mistake};
use crate::expr::Form;
use crate::limits::{MAX_CELLS, MAX_SAMPLES, check_number, check_size};
use crate::tolerance::RISK_ROUNDING;

#[derive(Clone, Debug)]
pub(crate) struct Ball {
    pub geometry: &'static dyn Geometry,
    pub radius: f64,
    /// Euclidean where the geometry moves no sample: it then only scales the slacks that are reported.
    pub ground: Ground,
    /// The samples, or the draws from their kernel estimate.
    pub centre: RandomVector,
    pub bandwidth: Option<f64>,
    /// The box that moved mass stays in. It may be larger than the declared support.
    pub support_box: Option<Arc<SupportBox>>,
    /// If it had a box support that could not be kept: why, as a clause.
    pub why_no_support_box: Option<Arc<str>>,
}

impl Ambiguity {
    pub(crate) fn resolve(&self, vector: &RandomVector) -> Result<Ball, Fault> {
        check_radius(self.radius)?;
        let geometry = self.geometry;
        let ground = self.metric.as_ref().map_or(Ok(Ground::EUCLIDEAN), |metric| Ground::new(metric, vector))?;
        let centre = match (self.centre, geometry.adversary()) {
            (None, _) => vector.clone(),
            (Some(estimate), Adversary::Reweights(_)) => estimate.draw(vector)?,
            (Some(_), _) => {
                let message = "only a divergence ball can be centred on a kernel estimate, as in `kl(0.05, kde(0.1))`";
                return Err(Fault::new(Mistake::Setting, message));
            }
        };
        if matches!(geometry.adversary(), Adversary::KeepsMoments(_)) && vector.sample_count() < 2 {
            let message = format!("`{}()` needs at least 2 samples, to have a covariance", geometry.name());
            return Err(Fault::new(Mistake::NoSamples, message));
        }
        let bandwidth = self.centre.map(|kde| kde.bandwidth);
        Ok(Ball {
            geometry,
            radius: self.radius,
            ground,
            centre,
            bandwidth,
            support_box: None,
            why_no_support_box: None,
        })
    }
}

impl Ball {
    /// Keeps moved mass within the bounds that a support puts on single components. A kernel's draws may lie outside
    /// those, and to a metric that mixes components they are no box.
    pub fn within(self, support: &[Form]) -> Self {
        let applies = self.moves_mass() && self.bandwidth.is_none() && self.law().is_none();
        let support_box = applies.then(|| SupportBox::new(support, &self.ground, self.centre.dim())).flatten();
        Self { support_box: support_box.map(Arc::new), ..self }
    }

    pub fn adversary(&self) -> Adversary {
        self.geometry.adversary()
    }

    /// There is one if only the samples' mean and covariance count.
    pub fn law(&self) -> Option<Law> {
        if let Adversary::KeepsMoments(law) = self.adversary() { Some(law) } else { None }
    }

    /// Whether the worst case can choose to put mass where no sample is.
    pub fn moves_mass(&self) -> bool {
        match self.adversary() {
            Adversary::Idle | Adversary::KeepsMoments(Law::Normal) => false,
            Adversary::SharesABudget | Adversary::MovesEach | Adversary::KeepsMoments(Law::Any) => true,
            Adversary::Reweights(divergence) => divergence.finds_new_outcomes(),
        }
    }

    pub fn has_distances(&self) -> bool {
        self.adversary().has_distances()
    }

    /// Whether the worst case spends a shared budget on moving samples.
    pub fn has_budget(&self) -> bool {
        match self.adversary() {
            Adversary::SharesABudget => self.radius > 0.0,
            Adversary::Idle | Adversary::MovesEach | Adversary::Reweights(_) | Adversary::KeepsMoments(_) => false,
        }
    }

    /// How far every sample can be moved at once.
    pub fn reach(&self) -> f64 {
        match self.adversary() {
            Adversary::MovesEach => self.radius,
            Adversary::Idle | Adversary::SharesABudget | Adversary::Reweights(_) | Adversary::KeepsMoments(_) => 0.0,
        }
    }

    pub fn masses(&self) -> &Masses {
        self.centre.masses()
    }

    /// What the worst case may spend on moving samples (the paper's θN).
    pub fn budget(&self) -> f64 {
        self.radius * self.masses().total()
    }

    /// What a move of this length takes from the budget, for each unit of mass.
    pub fn cost(&self, length: f64) -> f64 {
        self.ground.order().cost(length, self.radius)
    }

    /// The rate at which that grows with the length.
    pub fn marginal_cost(&self, length: f64) -> f64 {
        let order = self.ground.order().value();
        order * (length / self.radius).powf(order - 1.0)
    }

    /// A ball and a risk that leave a part of the samples all the tail and the budget that the whole has here. So they
    /// admit every decision that this ball does. All samples must count alike.
    pub fn relaxed_to(&self, part: &RandomVector, risk: f64) -> Option<(Self, f64)> {
        let (mut ball, count) = (Self { centre: part.clone(), ..self.clone() }, part.masses().total());
        let mass = if self.has_budget() {
            ball.radius = self.ground.order().length(self.budget() / count, self.radius);
            Tail::new(risk, self.masses()).mass()
        } else {
            // Half a sample more allows no other, however it is rounded.
            self.allowance(risk)?.floor() + 0.5
        };
        if let Adversary::Reweights(_) = self.adversary() {
            (ball.geometry, ball.radius, ball.support_box) = (&Empirical, 0.0, None);
        }
        (mass < count).then_some((ball, mass / count))
    }

    /// How much mass a ball without a budget lets be unsafe, or `None` if no count of samples makes a decision safe.
    pub fn allowance(&self, risk: f64) -> Option<f64> {
        let (masses, most) = (self.masses(), Tail::new(risk, self.masses()).whole());
        let divergence = match self.adversary() {
            Adversary::Reweights(divergence) => divergence,
            Adversary::Idle | Adversary::SharesABudget | Adversary::MovesEach => return Some(most),
            Adversary::KeepsMoments(_) => return None,
        };
        let holds =
            |mass: f64| divergence.worst_case(mass / masses.total(), self.radius) <= risk * (1.0 + 0.5 * RISK_ROUNDING);
        if self.radius == 0.0 || holds(most) {
            return Some(most);
        }
        let (mut inside, mut outside) = (holds(0.0).then_some(0.0_f64)?, most);
        for _ in 0..64 {
            let middle = inside.midpoint(outside);
            *(if holds(middle) { &mut inside } else { &mut outside }) = middle;
        }
        Some(masses.at_most(inside).min(inside))
    }
}

impl Kde {
    fn draw(self, vector: &RandomVector) -> Result<RandomVector, Fault> {
        check_number(self.bandwidth, "the bandwidth")?;
        if self.bandwidth <= 0.0 || self.draws == 0 {
            let message = format!("a kernel estimate needs a positive bandwidth and at least one draw, not {self:?}");
            return Err(Fault::new(Mistake::Setting, message));
        }
        check_size(self.draws, MAX_SAMPLES, "draws")?;
        let samples = vector.samples();
        let draws = self.draws.next_multiple_of(samples.nrows());
        check_size(draws.saturating_mul(samples.ncols()), MAX_CELLS, "drawn values")?;
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        let drawn = DMatrix::from_fn(draws, samples.ncols(), |i, k| {
            let noise: f64 = StandardNormal.sample(&mut rng);
            samples[(i % samples.nrows(), k)] + self.bandwidth * noise
        });
        vector.with_values(drawn, vector.names())
    }
}

impl fmt::Display for Ball {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.geometry.words(self.radius, &self.ground))?;
        self.bandwidth.map_or(Ok(()), |bandwidth| write!(f, " around a kernel estimate of bandwidth {bandwidth}"))?;
        if self.masses().are_even() { Ok(()) } else { f.write_str(", with weighted samples") }
    }
}
