//! The ambiguity sets that a user can name after `over`.

use super::balls::{ALL, Geometry};
use super::norm::Metric;
use crate::error::{Fault, Mistake};
use crate::text::number;

/// The distributions that a constraint must withstand: what follows `over`.
#[derive(Clone, Debug, PartialEq)]
pub struct Ambiguity {
    pub(super) geometry: &'static dyn Geometry,
    /// It has one just if the geometry has distances.
    pub(super) metric: Option<Metric>,
    pub(super) radius: f64,
    pub(super) centre: Option<Kde>,
}

impl Ambiguity {
    /// Centres a divergence ball on a kernel density estimate, in place of the samples.
    #[must_use]
    pub fn around(mut self, estimate: Kde) -> Self {
        self.centre = Some(estimate);
        self
    }

    /// The radius, which is 0 for a set that [has none](Self::has_radius).
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// Whether it is a ball, as all sets are but [`empirical`](Self::empirical), [`moments`](Self::moments) and
    /// [`gaussian`](Self::gaussian).
    pub fn has_radius(&self) -> bool {
        self.geometry.adversary().has_radius()
    }

    /// Its kind with its order and radius, such as `wasserstein_p(2, 0.1)`.
    pub(crate) fn call(&self) -> String {
        let order = self.metric.as_ref().map(|own| own.order).filter(|order| order.is_higher());
        let numbers = order.map(|order| order.value()).into_iter().chain(self.has_radius().then_some(self.radius));
        format!("{}({})", self.geometry.name(), numbers.map(number).collect::<Vec<_>>().join(", "))
    }

    pub(crate) fn set_radius(&mut self, radius: f64) -> Result<(), Fault> {
        if !self.has_radius() && radius != 0.0 {
            let name = self.geometry.name();
            let message = format!("`{name}()` has no radius to change; write `over wasserstein(θ, Norm::L2)` instead");
            return Err(Fault::new(Mistake::Radius, message));
        }
        self.radius = radius;
        Ok(())
    }

    pub(super) fn new(geometry: &'static dyn Geometry, radius: f64, metric: Option<Metric>) -> Self {
        debug_assert!(ALL.contains(&geometry), "a model file could not name {geometry:?}");
        Self { geometry, metric, radius, centre: None }
    }
}

/// A Gaussian kernel density estimate, represented by seeded draws from it. Certificates speak of those draws.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kde {
    pub(super) bandwidth: f64,
    pub(super) draws: usize,
    pub(super) seed: u64,
}

impl Kde {
    /// Spreads each sample by independent normal noise whose standard deviation is `bandwidth` in every component.
    pub fn new(bandwidth: f64) -> Self {
        Self { bandwidth, draws: 1000, seed: 0 }
    }

    /// The least number of draws (default 1000). It is rounded up so that every sample gets the same number.
    #[must_use]
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// The seed of the draws (default 0).
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}
