//! The worst case of a loss at a fixed decision.

use std::sync::Arc;

use crate::ambiguity::{LossCertificate, Tail};
use crate::data::{Masses, RandomVector, Ranked};
use crate::error::Result;
use crate::expr::{Affine, Form, Slope};
use crate::model::{Atom, Checked, Function, Loss, Measure, Sense, Weighted};
use crate::recourse::{Aim, RecourseLp};
use crate::reformulate::{LossColumns, charged_for_rooms};
use crate::tolerance::COARSE_SUPPORT;

/// What the closed forms say of a loss, and of the way in which it was written.
pub(super) struct Appraisal {
    pub certificate: LossCertificate,
    /// Whether a coarse support makes it look smaller than it is.
    pub is_understated: bool,
}

/// A loss's pieces, with no variables, for some of its samples.
struct Pieces<'a> {
    forms: Vec<Form>,
    /// How fast a move can raise each.
    slopes: Vec<f64>,
    samples: &'a [usize],
}

impl Pieces<'_> {
    fn steepest(&self) -> f64 {
        self.slopes.iter().copied().fold(0.0, f64::max)
    }

    /// With what a move gains on each, by its slope.
    fn raised(&self, gain: impl Fn(f64) -> f64) -> Vec<Form> {
        let mut forms = self.forms.clone();
        forms.iter_mut().zip(&self.slopes).for_each(|(form, &slope)| form.base.constant += gain(slope));
        forms
    }
}

/// The least value of a convex function between 0 and `end`, by golden-section search.
fn least_of_convex(end: f64, function: impl Fn(f64) -> f64) -> f64 {
    const STEPS: usize = 60;
    const SHORTER_PART: f64 = 0.381_966_011_250_105;
    let (mut near, mut best, mut far) = (0.0, SHORTER_PART * end, end);
    let mut least = function(best);
    for _ in 0..STEPS {
        let trial = best + SHORTER_PART * (far - best);
        match function(trial) {
            value if value < least => (near, best, least) = (best, trial, value),
            _ => (near, far) = (trial, near),
        }
    }
    least
}

impl Measure {
    /// The mean of the outcomes, or of their worst share.
    pub(crate) fn of(self, masses: &Masses, outcomes: impl IntoIterator<Item = Ranked>) -> f64 {
        let Self::Cvar { risk } = self else {
            return outcomes.into_iter().map(|own| masses.of(own.sample) * own.value).sum::<f64>() / masses.total();
        };
        let tail = Tail::new(risk, masses).mass();
        let worst = masses.portions(outcomes.into_iter().map(|own| Ranked { value: -own.value, ..own }), tail);
        worst.iter().map(|own| own.mass * -own.value).sum::<f64>() / tail
    }
}

impl Loss {
    /// `multiplier` gives the value of a column of the support. By weak duality, any that are not negative give a
    /// bound.
    pub(super) fn appraise(&self, x: &[f64], columns: &LossColumns, multiplier: impl Fn(usize) -> f64) -> Appraisal {
        let loss = self.at(x);
        let all: Vec<usize> = (0..loss.vector.sample_count()).collect();
        let empirical = loss.measure(loss.outcomes(&loss.pieces, &all));
        let unhindered = match loss.ground.order().is_higher() {
            true => loss.worst_case_of(&[loss.pieces_on(loss.pieces.clone(), &all)]),
            false => empirical + loss.premium(loss.pieces_on(loss.pieces.clone(), &all).steepest()),
        };
        let mut certificate = LossCertificate { worst_case: unhindered, empirical };
        if !columns.has_multipliers() {
            return Appraisal { certificate, is_understated: false };
        }

        let (mut charged, mut as_written) = (Vec::new(), Vec::new());
        for (position, class) in columns.classes.iter().enumerate() {
            let charges = columns.charges(position, |column| Affine::constant(multiplier(column).max(0.0)));
            let pieces = || loss.pieces.iter().zip(&charges);
            let own = loss.pieces_on(pieces().map(|(piece, own)| loss.charged(piece, own)).collect(), &class.samples);
            if let Some(rooms) = &class.rooms {
                let forms = pieces().map(|(piece, own)| charged_for_rooms(piece, own, rooms)).collect();
                as_written.push(Pieces { forms, slopes: own.slopes.clone(), ..own });
            }
            charged.push(own);
        }
        let worst_case = unhindered.min(loss.worst_case_of(&charged));
        certificate.worst_case = worst_case.max(empirical);
        let is_understated = columns.is_relaxed()
            && worst_case - loss.worst_case_of(&as_written)
                > COARSE_SUPPORT * (empirical.abs() + unhindered - empirical);
        Appraisal { certificate, is_understated }
    }

    fn pieces_on<'a>(&self, forms: Vec<Form>, samples: &'a [usize]) -> Pieces<'a> {
        Pieces { slopes: forms.iter().map(|piece| self.ground.steepness(piece)).collect(), forms, samples }
    }

    /// With no support. At order 2 any price of moving gives a bound, and that bound is convex in the price.
    fn worst_case_of(&self, classes: &[Pieces]) -> f64 {
        let steepest = classes.iter().map(Pieces::steepest).fold(0.0, f64::max);
        let at_price = |price: f64, gain: &dyn Fn(f64) -> f64| {
            let outcomes = classes.iter().flat_map(|own| self.outcomes(&own.raised(gain), own.samples));
            self.measure(outcomes) + self.premium(price)
        };
        if !self.ground.order().is_higher() || self.premium(steepest) == 0.0 {
            return at_price(steepest, &|_| 0.0);
        }
        least_of_convex(steepest, |price| at_price(price, &|slope| self.radius * slope * slope / (4.0 * price)))
    }

    /// A model with no variables, whose optimum is the worst case at a decision.
    pub(super) fn model_at(&self, x: &[f64]) -> Checked {
        let atoms = vec![Weighted { weight: 1.0, atom: Atom::Loss(Arc::new(self.at(x))) }];
        Checked {
            sense: Sense::Minimize,
            objective: Function { affine: Affine::default(), atoms },
            ..Checked::default()
        }
    }

    fn at(&self, x: &[f64]) -> Self {
        let fix = |value: &Affine| Affine::constant(value.at(x));
        let slope = |slope: &Slope| Slope { component: slope.component, value: fix(&slope.value) };
        let piece = |piece: &Form| Form {
            base: fix(&piece.base),
            normal: piece.normal.iter().map(slope).filter(|slope| !slope.value.is_zero()).collect(),
        };
        Self { pieces: self.pieces.iter().map(piece).collect(), ..self.clone() }
    }

    fn outcomes(&self, pieces: &[Form], samples: &[usize]) -> Vec<Ranked> {
        let mut outcomes: Vec<_> = samples.iter().map(|&sample| Ranked { sample, value: f64::NEG_INFINITY }).collect();
        for piece in pieces {
            let values = self.values(piece, samples);
            outcomes.iter_mut().zip(values).for_each(|(outcome, value)| outcome.value = outcome.value.max(value));
        }
        outcomes
    }

    pub(super) fn measure(&self, outcomes: impl IntoIterator<Item = Ranked>) -> f64 {
        self.measure.of(self.vector.masses(), outcomes)
    }

    /// Its value at each of some samples, which is ∞ where its second stage has no correction.
    pub(crate) fn outcomes_at(&self, x: &[f64], samples: &RandomVector) -> Result<Vec<f64>> {
        let fixed = Self { vector: samples.clone(), ..self.at(x) };
        let mut outcomes = fixed.outcomes(&fixed.pieces, &(0..samples.sample_count()).collect::<Vec<_>>());
        if let Some(stage) = &self.recourse {
            let mut recourse_lp = RecourseLp::new(stage, &self.vector, x)?;
            recourse_lp.aim(Aim::Cost)?;
            for Ranked { sample, value } in &mut outcomes {
                *value += recourse_lp.correction(samples, *sample)?.map_or(f64::INFINITY, |own| stage.cost.at(&own));
            }
        }
        Ok(outcomes.iter().map(|own| own.value).collect())
    }

    fn premium(&self, slope: f64) -> f64 {
        self.radius * slope / self.measure.share()
    }
}
