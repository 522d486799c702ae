//! Validation: from what was declared to a [`Checked`] model, or to the first mistake.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::{self, Display};
use std::sync::Arc;

use nalgebra::DMatrix;

use super::chance::ChanceConstraint;
use super::checked::{
    Atom, Chance, Checked, Condition, Family, Function, Id, Label, Loss, Measure, Relation, Requirement, Sense,
    Weighted, member_name,
};
use super::constraint::Constraint;
use super::convex::{Convex, Curve, Length, Part, Statement};
use super::declared::Model;
use super::notation::inequality;
use super::safety::Support;
use crate::ambiguity::{Ambiguity, Ball, Geometry, Strictness, check_radius, check_risk};
use crate::data::{RandomVector, VectorId};
use crate::error::{Error, Fault, Mistake, Origin, Result};
use crate::expr::{Form, Source};
use crate::limits::check_number;

/// The share of a support condition's terms by which a sample may miss it: rounding, and no more.
const SUPPORT_ROUNDING: f64 = 4.0 * f64::EPSILON;

impl Model {
    pub(crate) fn check(&self) -> Result<Checked> {
        if let Some(mistake) = &self.mistake {
            return Err(mistake.clone());
        }
        self.check_bounds()?;
        if let Some(mistake) = self.replacements.values().find_map(|given| given.samples.as_ref().err()) {
            return Err(mistake.clone());
        }
        let mut checker = Checker::new(self);
        self.supports.iter().try_for_each(|support| checker.support(support))?;

        let (mut sense, mut objective) = (Sense::default(), Function::default());
        if let Some(declared) = &self.objective {
            sense = declared.sense;
            objective = checker.function(&declared.function, &"the objective", declared.origin)?;
            let side = if sense == Sense::Minimize { Relation::AtMost } else { Relation::AtLeast };
            if let Some(term) = misplaced(&objective, side) {
                let message = format!(
                    "the objective maximises {term}, which is convex; minimise it, or subtract it from what is maximised"
                );
                return Err(Fault::new(Mistake::NotConvex, message).at(declared.origin));
            }
        }

        let families = self.constraints.iter().zip(1..);
        let constraints = families.map(|(added, n)| checker.family(added.id, &added.item, n)).collect::<Result<_>>()?;
        let mut chances = Vec::new();
        for (added, number) in self.chances.iter().zip(1..) {
            let family = added.item.name.clone().unwrap_or_else(|| format!("chance constraint {number}"));
            for (position, member) in added.item.members.iter().enumerate() {
                let name = member.name.clone();
                let name = name.unwrap_or_else(|| member_name(&family, position, added.item.members.len()));
                chances.push(checker.chance(added.id, member, name)?);
            }
        }

        if let Some(idle) = self.replacements.values().find(|given| !checker.used.contains(&given.declared.id())) {
            let message = "nothing in the model is over the first vector given to `set_samples`; \
                           pass the vector that the model was written with";
            return Err(Fault::new(Mistake::MixedVectors, message).at(idle.origin));
        }
        Ok(Checked {
            variables: self.domains.clone(),
            names: self.names.clone(),
            sense,
            objective,
            constraints,
            chances,
        })
    }

    fn check_bounds(&self) -> Result<()> {
        self.domains.iter().enumerate().try_for_each(|(column, domain)| {
            let name = fmt::from_fn(|f| f.write_str(&self.names.variable(column)));
            let at = |fault: Fault| fault.at(self.names.family(column).origin);
            if domain.lower != f64::NEG_INFINITY {
                check_number(domain.lower, format_args!("the lower bound of {name}")).map_err(at)?;
            }
            if domain.upper != f64::INFINITY {
                check_number(domain.upper, format_args!("the upper bound of {name}")).map_err(at)?;
            }
            if domain.lower > domain.upper {
                let message =
                    format!("{name} has lower bound {}, above its upper bound {}", domain.lower, domain.upper);
                return Err(at(Fault::new(Mistake::CrossedBounds, message)));
            }
            Ok(())
        })
    }
}

impl ChanceConstraint {
    /// Checks a chance constraint that has no variables, and so needs no model.
    pub(crate) fn check_alone(&self) -> Result<Chance> {
        let has_variables = self.set.conditions.iter().any(|condition| condition.slack.has_variables());
        if has_variables {
            let message =
                "this chance constraint has variables; write numbers in their place, or add it to their model";
            return Err(Fault::new(Mistake::ForeignModel, message).at(self.origin));
        }
        let name = self.name.clone().unwrap_or_else(|| "the chance constraint".to_owned());
        Checker::new(&Model::new()).chance(Id::fresh(), self, name)
    }
}

/// The first convex term that stands on the wrong side of a relation with zero.
fn misplaced(function: &Function, relation: Relation) -> Option<&str> {
    let wrong = function.atoms.iter().find(|term| match relation {
        Relation::AtMost => term.weight < 0.0,
        Relation::AtLeast => term.weight > 0.0,
        Relation::Equal => true,
    })?;
    Some(match &wrong.atom {
        Atom::Norm { .. } => "a norm",
        Atom::Loss(loss) => &loss.label.name,
    })
}

struct Checker<'a> {
    model: &'a Model,
    supports: BTreeMap<VectorId, Vec<Form>>,
    losses: HashMap<Id, Arc<Loss>>,
    /// The declared vectors that something is over.
    used: BTreeSet<VectorId>,
    /// The members of a family mostly share their ball, and a covariance or a kernel estimate is dear.
    last: Option<Resolved>,
}

struct Resolved {
    ambiguity: Ambiguity,
    vector: VectorId,
    ball: Ball,
}

/// What a chance constraint or a loss needs to know of its distribution.
struct Distribution {
    vector: RandomVector,
    ball: Ball,
    support: Vec<Form>,
}

impl<'a> Checker<'a> {
    fn new(model: &'a Model) -> Self {
        Self { model, supports: BTreeMap::new(), losses: HashMap::new(), used: BTreeSet::new(), last: None }
    }

    fn support(&mut self, support: &Support) -> Result<()> {
        let mut source = Source::Absent;
        support.set.conditions.iter().for_each(|condition| source.join(condition.slack.source.clone()));
        let declared = source.vector("the support", support.origin)?;
        self.used.extend(declared.map(RandomVector::id));
        for condition in &support.set.conditions {
            let refuse = |message: &str| Err(Fault::new(Mistake::Support, message).at(condition.origin));
            if condition.slack.has_variables() {
                return refuse("a support cannot depend on a decision; write numbers, as in `support!(ξ[0] <= 70)`");
            }
            if condition.strictness == Strictness::Strict {
                return refuse("a support is closed; write `<=` or `>=`");
            }
            let form = self.model.names.lower_mixed(&condition.slack, &"the support");
            let form = form.map_err(|fault| fault.at(condition.origin))?;
            match declared {
                Some(declared) if !form.normal.is_empty() => {
                    let samples = self.model.current(declared);
                    if let Some(sample) = first_outside(&form, samples) {
                        let label = samples.labels().map(|labels| format!(" ({:?})", labels[sample]));
                        return refuse(&format!(
                            "sample {sample}{} lies outside the support, where {}; widen the support or mend the sample",
                            label.unwrap_or_default(),
                            inequality(&self.model.names, samples, &form, Strictness::Weak)
                        ));
                    }
                    self.supports.entry(declared.id()).or_default().push(form);
                }
                _ if form.base.constant < 0.0 => return refuse("this condition of the support holds for no outcome"),
                _ => {}
            }
        }
        Ok(())
    }

    fn family(&mut self, id: Id, constraint: &Constraint, number: usize) -> Result<Family> {
        let name = constraint.name.clone().unwrap_or_else(|| format!("constraint {number}"));
        let mut rows = Vec::with_capacity(constraint.rows.len());
        for (position, row) in constraint.rows.iter().enumerate() {
            let place = fmt::from_fn(|f| f.write_str(&member_name(&name, position, constraint.rows.len())));
            let function = self.function(&row.difference, &place, row.origin)?;
            if let Some(term) = misplaced(&function, row.relation) {
                let problem = if row.relation == Relation::Equal { "in an equation" } else { "bounded from below" };
                let message = format!("{place} is not convex: it has {term} {problem}; bound it from above, with `<=`");
                return Err(Fault::new(Mistake::NotConvex, message).at(row.origin));
            }
            rows.push(Requirement { function, relation: row.relation });
        }
        Ok(Family { id, label: Label { name, origin: constraint.origin }, rows })
    }

    fn function(&mut self, convex: &Convex, place: &dyn Display, origin: Origin) -> Result<Function> {
        let mut parts: Vec<&Part> = convex.parts.iter().collect();
        parts.sort_by_key(|part| part.curve.id().0);
        let (mut atoms, mut shift) = (Vec::new(), 0.0);
        for run in parts.chunk_by(|a, b| a.curve.id() == b.curve.id()) {
            let weight: f64 = run.iter().map(|part| part.weight).sum();
            check_number(weight, format_args!("the factor of a convex term in {place}")).map_err(|f| f.at(origin))?;
            let atom = match &run[0].curve {
                Curve::Length(length) => self.norm(length).map_err(|fault| fault.at(length.origin))?,
                Curve::Worst(worst) => Atom::Loss(self.loss(&worst.0)?),
            };
            match atom {
                Atom::Norm { exponent, entries } if entries.iter().all(|entry| entry.is_constant()) => {
                    shift += weight * exponent.norm(&entries.iter().map(|entry| entry.constant).collect::<Vec<_>>());
                }
                _ if weight == 0.0 => {}
                atom => atoms.push(Weighted { weight, atom }),
            }
        }
        let mut affine = self.model.names.lower_linear(&convex.linear, place).map_err(|fault| fault.at(origin))?;
        affine.constant += shift;
        check_number(affine.constant, format_args!("the constant in {place}")).map_err(|fault| fault.at(origin))?;
        Ok(Function { affine, atoms })
    }

    fn norm(&self, length: &Length) -> Result<Atom, Fault> {
        let entries = length.entries.iter().map(|entry| self.model.names.lower_linear(entry, &"a norm"));
        Ok(Atom::Norm { exponent: length.norm.exponent()?, entries: entries.collect::<Result<_, _>>()? })
    }

    fn loss(&mut self, statement: &Statement) -> Result<Arc<Loss>> {
        if let Some(loss) = self.losses.get(&statement.id) {
            return Ok(Arc::clone(loss));
        }
        let &Statement { id, origin, measure, .. } = statement;
        let at = |fault: Fault| fault.at(origin);
        let name = statement.name.clone().unwrap_or_else(|| format!("worst case {}", self.losses.len() + 1));
        if statement.pieces.is_empty() {
            let message = format!("{name} is a maximum of no pieces; it needs at least one");
            return Err(at(Fault::new(Mistake::Dimension, message)));
        }
        if let Measure::Cvar { risk } = measure {
            check_risk(risk).map_err(at)?;
        }
        let mut source = Source::Absent;
        statement.pieces.iter().for_each(|piece| source.join(piece.source.clone()));
        let declared = source.vector(&name, origin)?;
        let pieces = statement.pieces.iter().map(|piece| self.model.names.lower_mixed(piece, &name));
        let pieces = pieces.collect::<Result<_, _>>().map_err(at)?;
        let Distribution { vector, ball, support } = self.distribution(declared, &statement.ambiguity, origin)?;
        if !matches!(ball.geometry, Geometry::Wasserstein | Geometry::Empirical) {
            let message = format!("{name} is over {ball}; write `over wasserstein(θ, norm)` or `over empirical()`");
            return Err(Error::Unsupported { message, location: origin });
        }
        let (label, Ball { radius, ground, .. }) = (Label { name, origin }, ball);
        let loss = Arc::new(Loss { id, label, pieces, measure, vector, radius, ground, support });
        self.losses.insert(id, Arc::clone(&loss));
        Ok(loss)
    }

    fn chance(&mut self, id: Id, chance: &ChanceConstraint, name: String) -> Result<Chance> {
        if let Some(refusal) = &chance.refusal {
            return Err(refusal.clone());
        }
        let (risk, ambiguity) = (&chance.risk, &chance.ambiguity);
        check_risk(risk.value).map_err(|fault| fault.at(risk.origin))?;
        check_radius(ambiguity.value.radius()).map_err(|fault| fault.at(chance.radius_origin))?;
        let declared = chance.vector(&name)?;
        let mut conditions = Vec::with_capacity(chance.set.conditions.len());
        for (position, condition) in chance.set.conditions.iter().enumerate() {
            let slack = self.model.names.lower_mixed(&condition.slack, &format_args!("condition {position} of {name}"));
            let slack = slack.map_err(|fault| fault.at(condition.origin))?;
            conditions.push(Condition { slack, strictness: condition.strictness, weight: None });
        }
        let Distribution { vector, ball, support } =
            self.distribution(declared.as_ref(), &ambiguity.value, ambiguity.origin)?;
        let (label, ball) = (Label { name, origin: chance.origin }, ball.within(&support));
        Ok(Chance { id, label, conditions, risk: risk.value, vector, ball, support })
    }

    fn distribution(
        &mut self,
        declared: Option<&RandomVector>,
        ambiguity: &Ambiguity,
        origin: Origin,
    ) -> Result<Distribution> {
        let Some(declared) = declared else { return stand_in(ambiguity, origin) };
        self.used.insert(declared.id());
        let vector = self.model.current(declared).clone();
        let ball = match self.last.take() {
            Some(last) if last.vector == vector.id() && last.ambiguity == *ambiguity => last.ball,
            _ => ambiguity.resolve(&vector).map_err(|fault| fault.at(origin))?,
        };
        self.last = Some(Resolved { ambiguity: ambiguity.clone(), vector: vector.id(), ball: ball.clone() });
        Ok(Distribution { vector, ball, support: self.supports.get(&declared.id()).cloned().unwrap_or_default() })
    }
}

/// The distribution of something that names no random vector. A metric's units then play no part, so a ball whose
/// units do not fit the one stand-in sample is checked on two samples, and becomes the empirical distribution.
fn stand_in(ambiguity: &Ambiguity, origin: Origin) -> Result<Distribution> {
    let at = |fault: Fault| fault.at(origin);
    let column = |values: &[f64]| RandomVector::new(DMatrix::from_row_slice(values.len(), 1, values), None, None);
    let vector = column(&[0.0]).map_err(at)?;
    let ball = match ambiguity.resolve(&vector) {
        Ok(ball) => ball,
        Err(_) => match ambiguity.resolve(&column(&[0.0, 1.0]).map_err(at)?).map_err(at) {
            Ok(_) | Err(Error::Invalid { mistake: Mistake::Dimension, .. }) => {
                Ambiguity::empirical().resolve(&vector).map_err(at)?
            }
            Err(error) => return Err(error),
        },
    };
    Ok(Distribution { vector, ball, support: Vec::new() })
}

/// The first sample at which a form without variables is negative by more than rounding.
fn first_outside(form: &Form, vector: &RandomVector) -> Option<usize> {
    let columns: Vec<&[f64]> = form.normal.iter().map(|slope| vector.column(slope.component)).collect();
    (0..vector.sample_count()).find(|&sample| {
        let terms = || form.normal.iter().zip(&columns).map(|(slope, column)| slope.value.constant * column[sample]);
        let slack = form.base.constant + terms().sum::<f64>();
        slack < 0.0 && -slack > SUPPORT_ROUNDING * columns.len() as f64 * terms().map(f64::abs).sum::<f64>()
    })
}
