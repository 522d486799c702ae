//! The model as the user builds and changes it.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::sync::Arc;

use super::chance::{ChanceConstraint, ChanceFamily, Stated};
use super::constraint::Constraint;
use super::convex::{Certain, Convex, WorstCase};
use super::state::Carried;
use super::support::Support;
use crate::ambiguity::Ambiguity;
use crate::data::{RandomVector, VectorId};
use crate::error::{Error, Fault, Mistake, Result, Source};
use crate::expr::{Number, SealedTerm, Term};
use crate::model::ChanceId;
use crate::model::ConstraintId;
use crate::model::Names;
use crate::model::{Domain, Id, Sense};

/// Variables, an objective, and constraints, some of which may be chance constraints.
///
/// Nothing that builds or changes a model returns a `Result`. A mistake is kept with the file and line where it was
/// written, and reported by [`validate`](Self::validate) and by solving. A clone accepts the variables and handles that
/// the model had when it was cloned.
///
/// ```
/// # use wdro_core::{Ambiguity, Bounds, ChanceConstraint, Constraint, Model, Norm, RandomVector, SafetySet};
/// let demand = RandomVector::from_rows([[3.0, 5.0], [4.0, 2.0], [6.0, 4.0]])?;
/// let mut model = Model::new();
/// let stock = model.array("stock", 0..2, |_| Bounds::free().at_least(0));
/// model.minimize(3 * stock[0] + 2 * stock[1]);
/// model.add(Constraint::at_most(stock.sum(), 20).named("space"));
/// let covered = (0..2).map(|k| SafetySet::at_least(stock[k], demand[k])).collect();
/// let service = model.add(ChanceConstraint::new(covered, 0.4, Ambiguity::wasserstein(0.1, Norm::L1)));
/// model.validate()?;
///
/// model.set_risk(service, 1.5);
/// assert!(model.validate().unwrap_err().to_string().contains("the risk is 1.5"));
/// # Ok::<(), wdro_core::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Model {
    pub(super) title: Option<String>,
    pub(super) names: Names,
    pub(super) domains: Vec<Domain>,
    /// Where the bounds of a column were last set, if not in its declaration.
    pub(super) rebounded: BTreeMap<usize, Source>,
    pub(super) objective: Option<Objective>,
    pub(super) constraints: Vec<Added<Arc<Constraint>>>,
    pub(super) chances: Vec<Added<ChanceFamily>>,
    pub(super) supports: Vec<Arc<Support>>,
    /// By their columns.
    pub(super) states: BTreeMap<usize, Arc<Carried>>,
    pub(super) replacements: BTreeMap<VectorId, Replacement>,
    /// The ambiguity sets that a study has given to losses, in place of their own.
    pub(super) restated: HashMap<Id, Stated<Ambiguity>>,
    /// The vectors of the description that it was made from, which stay with it even if nothing is over them.
    pub(super) vectors: Vec<RandomVector>,
    /// The first mistake that no later call can undo.
    pub(super) mistake: Option<Error>,
}

#[derive(Clone)]
pub(super) struct Objective {
    pub sense: Sense,
    pub function: Arc<Convex>,
    pub origin: Source,
}

#[derive(Clone)]
pub(super) struct Added<T> {
    pub id: Id,
    pub item: T,
}

/// Samples that take the place of a declared vector's own.
#[derive(Clone)]
pub(super) struct Replacement {
    pub declared: RandomVector,
    /// In the order of the declared components, or why they do not fit.
    pub samples: Result<RandomVector>,
    pub origin: Source,
}

/// What [`Model::add`] takes.
///
/// | Declaration | Handle |
/// |---|---|
/// | [`Constraint`] | [`ConstraintId`] |
/// | [`ChanceConstraint`] | [`ChanceId`] |
/// | [`ChanceFamily`] | `Vec<ChanceId>` |
/// | [`Support`] | `()` |
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be added to a model",
    label = "not a constraint, a chance constraint or a support",
    note = "write `constraint!(x <= 1)`, `chance_constraint!(P[ξ in set] >= 0.95 over ..)` or `support!(ξ[0] >= 0)`"
)]
pub trait Declaration {
    /// What identifies it in the model and in a solution.
    type Handle;

    #[doc(hidden)]
    fn add_to(self, model: &mut Model, _: SealedTerm) -> Self::Handle;
}

#[diagnostic::do_not_recommend]
impl Declaration for Constraint {
    type Handle = ConstraintId;

    fn add_to(self, model: &mut Model, _: SealedTerm) -> ConstraintId {
        let id = Id::fresh();
        model.constraints.push(Added { id, item: Arc::new(self) });
        ConstraintId(id)
    }
}

#[diagnostic::do_not_recommend]
impl Declaration for ChanceConstraint {
    type Handle = ChanceId;

    fn add_to(self, model: &mut Model, _: SealedTerm) -> ChanceId {
        model.add(ChanceFamily::from_iter([self]))[0]
    }
}

#[diagnostic::do_not_recommend]
impl Declaration for ChanceFamily {
    type Handle = Vec<ChanceId>;

    fn add_to(self, model: &mut Model, _: SealedTerm) -> Vec<ChanceId> {
        let (id, count) = (Id::fresh(), self.members.len());
        model.chances.push(Added { id, item: self });
        (0..count).map(|member| ChanceId { id, member }).collect()
    }
}

#[diagnostic::do_not_recommend]
impl Declaration for Support {
    type Handle = ();

    fn add_to(self, model: &mut Model, _: SealedTerm) {
        model.supports.push(Arc::new(self));
    }
}

impl Model {
    /// A model with no variables and no constraints, whose objective is 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives the model a title, which heads the [report](crate::Solution::to_html) of its solutions.
    pub fn set_title(&mut self, title: impl Into<String>) {
        self.title = Some(title.into());
    }

    /// Sets the objective, in place of any earlier one.
    #[track_caller]
    pub fn minimize(&mut self, objective: impl Term<Degree: Certain>) {
        self.set_objective(Sense::Minimize, objective.lift(SealedTerm).into_convex());
    }

    /// Sets the objective, in place of any earlier one.
    #[track_caller]
    pub fn maximize(&mut self, objective: impl Term<Degree: Certain>) {
        self.set_objective(Sense::Maximize, objective.lift(SealedTerm).into_convex());
    }

    /// Adds a constraint, a chance constraint, a family of either, or a support, and returns its handle.
    pub fn add<D: Declaration>(&mut self, declaration: D) -> D::Handle {
        declaration.add_to(self, SealedTerm)
    }

    /// Changes the radius (the paper's θ) of a chance constraint's ambiguity set.
    #[track_caller]
    pub fn set_radius(&mut self, chance: ChanceId, radius: impl Number) {
        let origin = Source::here();
        if let Some(chance) = self.member_mut(chance) {
            chance.refusal = chance.ambiguity.value.set_radius(radius.into_f64()).err().map(|fault| fault.at(&origin));
            chance.radius_origin = origin;
        }
    }

    /// Changes the risk (the paper's ε) of a chance constraint.
    #[track_caller]
    pub fn set_risk(&mut self, chance: ChanceId, risk: impl Number) {
        if let Some(chance) = self.member_mut(chance) {
            chance.risk = Stated::here(risk.into_f64());
        }
    }

    /// Changes the ambiguity set of a chance constraint.
    #[track_caller]
    pub fn set_ambiguity(&mut self, chance: ChanceId, ambiguity: Ambiguity) {
        if let Some(chance) = self.member_mut(chance) {
            chance.ambiguity = Stated::here(ambiguity);
            chance.radius_origin = chance.ambiguity.origin.clone();
            chance.refusal = None;
        }
    }

    /// Makes everything over `vector` use the samples of `samples`, which must have the same components.
    /// Named columns may come in any order, and must have the declared names.
    ///
    /// `vector` is always the one that the model was written with, however often this is called.
    #[track_caller]
    pub fn set_samples(&mut self, vector: &RandomVector, samples: &RandomVector) {
        let origin = Source::here();
        let samples = samples.arranged_as(vector).map_err(|fault| fault.at(&origin));
        self.replacements.insert(vector.id(), Replacement { declared: vector.clone(), samples, origin });
    }

    /// Reports the first mistake in the model, without solving it.
    pub fn validate(&self) -> Result<()> {
        self.check().map(drop)
    }

    /// The model as an `align*` environment, which needs `amsmath` and `amssymb`. Names stay text, whatever they hold.
    ///
    /// It fails as [`validate`](Self::validate) does.
    pub fn to_latex(&self) -> Result<String> {
        Ok(self.check()?.to_latex())
    }

    /// The vector that a chance constraint was written with. `None` if it has none, or the handle is foreign.
    pub(crate) fn random_vector(&self, chance: ChanceId) -> Option<RandomVector> {
        self.member(chance)?.vector("").ok()?
    }

    pub(crate) fn restate(&mut self, loss: &WorstCase, ambiguity: Ambiguity, origin: impl Into<Source>) {
        self.restated.insert(loss.id(), Stated { value: ambiguity, origin: origin.into() });
    }

    pub(crate) fn ambiguity_of_loss<'a>(&'a self, loss: &'a WorstCase) -> &'a Ambiguity {
        self.restated.get(&loss.id()).map_or(&loss.0.ambiguity, |stated| &stated.value)
    }

    pub(crate) fn variable_names(&self) -> &Names {
        &self.names
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.domains.len()
    }

    pub(crate) fn risk(&self, chance: ChanceId) -> Option<f64> {
        Some(self.member(chance)?.risk.value)
    }

    pub(crate) fn ambiguity(&self, chance: ChanceId) -> Option<&Ambiguity> {
        Some(&self.member(chance)?.ambiguity.value)
    }

    /// The samples that stand for a declared vector.
    pub(crate) fn current<'a>(&'a self, declared: &'a RandomVector) -> &'a RandomVector {
        self.replacements.get(&declared.id()).and_then(|given| given.samples.as_ref().ok()).unwrap_or(declared)
    }

    pub(super) fn record(&mut self, mistake: Error) {
        self.mistake.get_or_insert(mistake);
    }

    #[track_caller]
    pub(super) fn record_foreign(&mut self, what: &str) {
        let message = format!("{what} belongs to another model");
        self.record(Fault::new(Mistake::ForeignModel, message).at(Source::here()));
    }

    #[track_caller]
    fn set_objective(&mut self, sense: Sense, function: Convex) {
        self.objective = Some(Objective { sense, function: Arc::new(function.in_order()), origin: Source::here() });
    }

    fn family_of(&self, chance: ChanceId) -> Option<usize> {
        self.chances.binary_search_by_key(&chance.id.0, |family| family.id.0).ok()
    }

    fn member(&self, chance: ChanceId) -> Option<&ChanceConstraint> {
        self.chances[self.family_of(chance)?].item.members.get(chance.member).filter(|member| !member.is_removed)
    }

    #[track_caller]
    pub(super) fn member_mut(&mut self, chance: ChanceId) -> Option<&mut ChanceConstraint> {
        let Some(family) = self.family_of(chance) else {
            self.record_foreign("this chance constraint's handle");
            return None;
        };
        self.chances[family].item.members.get_mut(chance.member)
    }
}

/// One statement a line, with like terms merged and numbers to seven digits. A model with a mistake prints the mistake.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.check() {
            Ok(checked) => fmt::Display::fmt(&checked, f),
            Err(mistake) => write!(f, "a model with a mistake at {mistake}"),
        }
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows: usize = self.constraints.iter().map(|family| family.item.rows.len()).sum();
        let chances: usize =
            self.chances.iter().flat_map(|family| &family.item.members).filter(|own| !own.is_removed).count();
        write!(f, "Model({} variables, {rows} constraints, {chances} chance constraints)", self.domains.len())
    }
}
