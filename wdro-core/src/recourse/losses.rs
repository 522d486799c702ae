//! The worst cases that the search cannot take as they are: of a second stage, or over a type-∞ ball.

use std::sync::Arc;

use super::costs::CostPool;
use super::helpers::Helpers;
use super::maximum::{FEW, MANY, Maximum};
use super::policy::{Apart, Policy};
use super::projection::Projection;
use super::raised::Raised;
use super::recourse_lp::RecourseLp;
use super::robust::RobustRows;
use crate::ambiguity::{Adversary, Wasserstein};
use crate::clock::Clock;
use crate::error::{Fault, Mistake, Result};
use crate::expr::{Affine, Form};
use crate::model::{
    Atom, Domain, Function, Id, Label, Loss, Measure, RandomPart, Relation, Requirement, Stage, Weighted,
};

/// What stands for a loss.
pub(crate) struct Written {
    /// At least the worst case.
    pub value: Function,
    /// The loss is the sum of these, if they are known.
    pub maxima: Option<Vec<Maximum>>,
    /// Why the least of the value may still be more.
    pub caveat: Option<String>,
}

/// Whether optimality cuts may stand for a loss.
pub(super) enum Cuts<'a> {
    Barred,
    /// Their pool goes here.
    Into(&'a mut Vec<CostPool>),
}

/// Copies of a second stage with up to this many terms are solved as quickly as cuts are found, and give exact prices.
const FEW_COPIES: usize = 20_000;

impl Loss {
    pub(crate) fn is_plain(&self) -> bool {
        self.recourse.is_none() && (self.radius == 0.0 || !self.moves_every_sample() && self.support.balls.is_empty())
    }

    /// With other pieces, no second stage, and a type-1 ball of this radius.
    fn plain(&self, pieces: Vec<Form>, radius: f64) -> Self {
        let (label, vector, ground) = (self.label.clone(), self.vector.clone(), self.ground.clone());
        let support = Arc::clone(&self.support);
        Self { label, pieces, recourse: None, vector, geometry: &Wasserstein, radius, ground, support, ..*self }
    }

    pub(super) fn moves_every_sample(&self) -> bool {
        self.geometry.adversary() == Adversary::MovesEach && self.radius > 0.0
    }

    /// The measure of one outcome for each sample, with what a budget adds to their mean.
    pub(super) fn measure_of(&self, helpers: &mut Helpers, outcomes: &[Affine], premium: &Affine) -> Affine {
        let shares = (0..outcomes.len()).map(|sample| self.vector.masses().share(&[sample]));
        let Measure::Cvar { risk } = self.measure else {
            return Affine::combine(shares.zip(outcomes).chain([(1.0, premium)]));
        };
        let (quantile, mut excesses) = (helpers.column(Domain::FREE), Vec::new());
        for outcome in outcomes {
            let excess = helpers.column(Domain::NONNEGATIVE);
            helpers.at_least(&excess, &Affine::combine([(1.0, outcome), (-1.0, &quantile)]));
            excesses.push(excess);
        }
        Affine::combine(
            shares.map(|share| share / risk).zip(&excesses).chain([(1.0, &quantile), (1.0 / risk, premium)]),
        )
    }
}

/// `declared` is the number of the model's own variables.
pub(super) fn write(helpers: &mut Helpers, loss: &Loss, declared: usize, cuts: Cuts, clock: &Clock) -> Result<Written> {
    let Some(stage) = &loss.recourse else { return Ok(of_pieces(helpers, loss, loss.pieces.clone())) };
    check_bounded(loss, stage, declared)?;
    let policy = Policy::new(loss, stage);
    if let Some(vector) = policy.worst_corners() {
        return write(helpers, &Loss { vector, radius: 0.0, ..loss.clone() }, declared, cuts, clock);
    }
    let caveat = (!policy.is_exact()).then(|| {
        format!(
            "{} is too large to be exact in this ball and support, so the correction is held to an affine rule \
                 around each sample",
            stage.described()
        )
    });
    let most = if caveat.is_none() { FEW } else { MANY };
    // Where only the samples have mass, conditions at each of them would be as long as the copies.
    let is_worth_it = |own: &Projection| loss.radius > 0.0 || own.conditions.iter().all(|form| form.normal.is_empty());
    if let Some(Projection { conditions, mut maxima }) = stage.projection(most, &loss.vector).filter(is_worth_it) {
        maxima.extend(Maximum::terms_of(&loss.pieces[0]));
        let written = match Maximum::of_sum(&maxima, most) {
            Some(whole) => Some(of_pieces(helpers, loss, whole.pieces)),
            None => {
                let value = policy.apart(helpers, &maxima).map(|apart| sum_of_means(loss, apart));
                value.map(|value| Written { value, maxima: Some(maxima), caveat: caveat.clone() })
            }
        };
        if let Some(written) = written {
            require_feasibility(helpers, loss, conditions);
            return Ok(written);
        }
    }
    if let Cuts::Into(pools) = cuts
        && (caveat.is_some() || policy.terms() > FEW_COPIES)
        && let Some(pool) = CostPool::new(helpers, loss, stage, declared)?
    {
        let value = pool.value().into();
        pools.push(pool);
        return Ok(Written { value, maxima: None, caveat: None });
    }
    Ok(Written { value: policy.write(helpers, clock)?.into(), maxima: None, caveat })
}

/// Requires a second stage's conditions wherever the ball has mass.
fn require_feasibility(helpers: &mut Helpers, loss: &Loss, conditions: Vec<Form>) {
    let mut robust = RobustRows::default();
    for condition in conditions {
        if condition.normal.is_empty() {
            helpers.require(condition.base, Relation::AtLeast);
        } else if loss.moves_every_sample() {
            let breach = [Form::combine([(-1.0, &condition)])];
            let (raised, samples) = (Raised::new(helpers, loss, &breach), 0..loss.vector.sample_count());
            let worst = samples.flat_map(|sample| raised.near(helpers, sample)).collect();
            let worst = helpers.greatest(worst);
            helpers.require(worst, Relation::AtMost);
        } else {
            let random = RandomPart {
                normal: condition.normal,
                vector: loss.vector.clone(),
                support: Arc::clone(&loss.support),
            };
            let row = Requirement { function: condition.base.into(), random: None, relation: Relation::AtLeast };
            // An error says that no decision leaves the second stage feasible on all of the support.
            let function =
                robust.write(helpers, &row, &random).map_or(Affine::constant(-1.0).into(), |row| row.function);
            helpers.require(function, Relation::AtLeast);
        }
    }
}

fn sum_of_means(loss: &Loss, Apart { maxima, premium }: Apart) -> Function {
    let mean = |(position, maximum): (usize, Maximum)| {
        let label = Label { name: format!("{}.part[{position}]", loss.label.name), origin: loss.label.origin.clone() };
        Weighted {
            weight: 1.0,
            atom: Atom::Loss(Arc::new(Loss { id: Id::fresh(), label, ..loss.plain(maximum.pieces, 0.0) })),
        }
    };
    Function { affine: premium, atoms: maxima.into_iter().enumerate().map(mean).collect() }
}

fn check_bounded(loss: &Loss, stage: &Stage, declared: usize) -> Result<()> {
    let Some(column) = RecourseLp::new(stage, &loss.vector, &vec![1.0; declared])?.runaway()? else { return Ok(()) };
    let message = format!(
        "the second stage of {} is unbounded at {}, as at every sample where it is feasible: its cost falls without end \
         as {} moves; a bound or a row is probably missing",
        loss.label.name,
        loss.vector.sample_name(0),
        stage.names.variable(column)
    );
    Err(Fault::new(Mistake::Recourse, message).at(&loss.label.origin))
}

fn of_pieces(helpers: &mut Helpers, loss: &Loss, pieces: Vec<Form>) -> Written {
    let plain = |pieces: Vec<Form>, radius: f64| {
        let atom = Atom::Loss(Arc::new(loss.plain(pieces, radius)));
        Function { affine: Affine::default(), atoms: vec![Weighted { weight: 1.0, atom }] }
    };
    let maxima = Some(vec![Maximum { pieces: pieces.clone() }]);
    let ignores_balls = loss.radius > 0.0 && !loss.support.balls.is_empty();
    let caveat = ignores_balls.then(|| "the norm balls of the declared support are not used".to_owned());
    if !loss.moves_every_sample() {
        return Written { value: plain(pieces, loss.radius), maxima, caveat };
    }

    let (raised, samples) = (Raised::new(helpers, loss, &pieces), 0..loss.vector.sample_count());
    if samples.clone().all(|sample| raised.faces_near(sample).is_empty()) {
        return Written { value: plain(raised.unhindered, 0.0), maxima, caveat };
    }
    let outcome = |sample: usize| {
        let outcome = helpers.column(Domain::FREE);
        raised.near(helpers, sample).iter().for_each(|worst| helpers.at_least(&outcome, worst));
        outcome
    };
    let outcomes: Vec<Affine> = samples.map(outcome).collect();
    Written { value: loss.measure_of(helpers, &outcomes, &Affine::default()).into(), maxima, caveat }
}
