//! Validation: from a description to a [`Checked`] model, or to the first mistake in its mathematics.

use std::fmt::{self, Display};
use std::sync::Arc;

use nalgebra::DMatrix;

use super::checked::{
    Atom, Chance, Checked, Condition, Family, Function, Label, Loss, RandomPart, Requirement, Weighted,
};
use super::combinations::{why_no_chance, why_no_loss};
use super::conditional::{check_enough_samples, kept_within};
use super::handles::{ChanceId, Handles};
use super::names::Names;
use super::place::{Place, numbered};
use super::shape::Shape;
use super::stage::Stage;
use super::support::Region;
use crate::ambiguity::{Ambiguity, Ball, check_risk};
use crate::data::RandomVector;
use crate::description::{
    self as stated, Description, Domain, Expression, Key, LinearTerm, Measure, Relation, Samples, Sense, Variables,
};
use crate::error::{Error, Fault, Mistake, Result, Source};
use crate::expr::{Affine, Form};
use crate::limits::check_number;

impl Checked {
    /// For a description that a model has given of itself, so that its terms are merged, its coefficients finite and
    /// its positions in range.
    pub fn of(description: Description, handles: Handles) -> Result<Self> {
        let Description {
            title,
            variables,
            vectors,
            supports,
            worst_cases,
            objective,
            constraints,
            chance_constraints,
            states: _,
        } = description;
        let vectors =
            vectors.into_iter().enumerate().map(|(at, own)| kept_within(own, at, &supports, &handles.variables));
        let vectors: Vec<Samples> = vectors.collect::<Result<_>>()?;
        let regions = vec![Arc::default(); vectors.len()];
        let mut validator = Validator { handles, vectors, regions, losses: Vec::new(), last: None };
        supports.into_iter().try_for_each(|support| validator.support(support))?;
        for (position, loss) in worst_cases.into_iter().enumerate() {
            let loss = validator.loss(position, loss)?;
            validator.losses.push(Arc::new(loss));
        }
        let (sense, objective) = (objective.sense, validator.objective(objective)?);
        let constraints = constraints
            .into_iter()
            .enumerate()
            .map(|(position, own)| validator.family(position, own))
            .collect::<Result<_>>()?;

        let mut chances = Vec::new();
        for (position, stated::ChanceFamily { name, members }) in chance_constraints.into_iter().enumerate() {
            let (id, family) =
                (validator.handles.chances[position], numbered(name.as_deref(), "chance constraint", position));
            let keys: Vec<Key> =
                members.iter().map(|own| own.as_ref().map(|own| own.key.clone()).unwrap_or_default()).collect();
            for (member, own) in members.into_iter().enumerate().filter_map(|(member, own)| Some((member, own?))) {
                let place =
                    own.name.clone().map_or_else(|| Place::new(&family, &keys, member, keys.len()), Place::alone);
                chances.push(validator.chance(ChanceId { id, member }, own, place)?);
            }
        }
        Ok(Self {
            title,
            variables: domains(variables),
            names: validator.handles.variables,
            sense,
            objective,
            constraints,
            chances,
        })
    }
}

fn domains(variables: Vec<Variables>) -> Vec<Domain> {
    let mut arrays = variables.into_iter().map(|array| array.bounds);
    // The first array's memory is kept.
    let mut all = arrays.next().unwrap_or_default();
    arrays.for_each(|bounds| all.extend(bounds));
    all.into_iter().map(|bounds| bounds.0).collect()
}

/// A model gives a source to each of its declarations, but for an objective that was never set.
fn written(source: Option<Source>) -> Source {
    source.unwrap_or_else(Source::here)
}

/// The first term that bends the wrong way for a relation with zero.
fn misplaced(function: &Function, relation: Relation) -> Option<&Weighted> {
    function.atoms.iter().find(|term| match relation {
        Relation::AtMost => term.bend() < 0.0,
        Relation::AtLeast => term.bend() > 0.0,
        Relation::Equal => term.bend() != 0.0,
    })
}

/// How a message speaks of a misplaced term.
impl Weighted {
    fn noun(&self) -> &str {
        match &self.atom {
            Atom::Shaped { shape, entries } => shape.noun(entries.len()),
            Atom::Loss(loss) => &loss.label.name,
        }
    }

    /// Whatever its weight.
    fn is_concave(&self) -> bool {
        self.bend() * self.weight.signum() < 0.0
    }

    fn hint(&self) -> &'static str {
        match &self.atom {
            Atom::Loss(loss) if loss.pieces.len() == 1 && loss.measure == Measure::Mean => {
                "; the worst case of a gain `g` is `-expectation!(E[-g] over ..)`"
            }
            _ => "",
        }
    }
}

struct Validator {
    handles: Handles,
    vectors: Vec<Samples>,
    /// Each vector's support.
    regions: Vec<Arc<Region>>,
    losses: Vec<Arc<Loss>>,
    /// The members of a family mostly share their ball, and a covariance or a kernel estimate is dear.
    last: Option<Resolved>,
}

struct Resolved {
    ambiguity: Ambiguity,
    vector: usize,
    ball: Ball,
}

/// What a chance constraint or a loss needs to know of its distribution.
struct Distribution {
    vector: RandomVector,
    ball: Ball,
    support: Arc<Region>,
}

impl Validator {
    fn support(&mut self, support: stated::Support) -> Result<()> {
        let (names, source) = (&self.handles.variables, &written(support.source.clone()));
        match support.vector {
            Some(at) => Arc::make_mut(&mut self.regions[at]).narrow(support, names, Some(&self.vectors[at].0), source),
            None => Region::default().narrow(support, names, None, source),
        }
    }

    fn objective(&self, stated::Objective { sense, expression, source }: stated::Objective) -> Result<Function> {
        let source = written(source);
        let objective = self.function(expression, &"the objective").map_err(|fault| fault.at(&source))?;
        let side = if sense == Sense::Minimize { Relation::AtMost } else { Relation::AtLeast };
        let Some(term) = misplaced(&objective, side) else { return Ok(objective) };
        let message = match term.is_concave() {
            false => format!(
                "the objective maximises {}, which is convex; minimise it, or subtract it from what is maximised{}",
                term.noun(),
                term.hint()
            ),
            true => format!(
                "the objective minimises {}, which is concave; maximise it, or subtract it from what is minimised",
                term.noun()
            ),
        };
        Err(Fault::new(Mistake::NotConvex, message).at(source))
    }

    fn family(&self, number: usize, constraint: stated::Constraint) -> Result<Family> {
        let (name, origin) = (numbered(constraint.name.as_deref(), "constraint", number), written(constraint.source));
        let (count, has_keys) = (constraint.rows.len(), constraint.rows.iter().any(|row| !row.key.is_empty()));
        let keys: Arc<[Key]> =
            if has_keys { constraint.rows.iter().map(|row| row.key.clone()).collect() } else { Arc::default() };
        let requirement = |(position, row): (usize, stated::Row)| {
            let place = fmt::from_fn(|f| f.write_str(&Place::new(&name, &keys, position, count).name()));
            let source = row.source.clone();
            self.row(row, &place).map_err(|fault| fault.at(source.as_ref().unwrap_or(&origin)))
        };
        let rows = constraint.rows.into_iter().enumerate().map(requirement).collect::<Result<_>>()?;
        Ok(Family { id: self.handles.constraints[number], label: Label { name, origin }, rows, keys })
    }

    fn row(
        &self,
        stated::Row { mut expression, relation, vector, .. }: stated::Row,
        place: &dyn Display,
    ) -> Result<Requirement, Fault> {
        let random = vector.map(|at| {
            let normal = Expression { random: std::mem::take(&mut expression.random), ..Expression::default() }
                .into_form()
                .normal;
            Box::new(RandomPart { normal, vector: self.vectors[at].0.clone(), support: Arc::clone(&self.regions[at]) })
        });
        let function = self.function(expression, place)?;
        let Some(term) = misplaced(&function, relation) else { return Ok(Requirement { function, random, relation }) };
        let (wrong, right) = match term.is_concave() {
            false => ("bounded from below", "above, with `<=`"),
            true => ("bounded from above", "below, with `>=`"),
        };
        let problem = if relation == Relation::Equal { "in an equation" } else { wrong };
        let (noun, hint) = (term.noun(), term.hint());
        Err(Fault::new(
            Mistake::NotConvex,
            format!("{place} is not convex: it has {noun} {problem}; bound it from {right}{hint}"),
        ))
    }

    fn function(&self, mut expression: Expression, place: &dyn Display) -> Result<Function, Fault> {
        let (mut atoms, mut shift) = (Vec::new(), 0.0);
        for stated::ConvexTerm { weight, function, arguments } in std::mem::take(&mut expression.convex) {
            let shaped = |shape| Atom::Shaped {
                shape,
                entries: arguments.into_iter().map(|own| own.into_form().base).collect(),
            };
            let atom = match function {
                stated::Function::Norm(norm) => shaped(Shape::Norm(norm.exponent()?)),
                stated::Function::SumSquares => shaped(Shape::Squares),
                stated::Function::Quadratic(form) => shaped(Shape::Quadratic(form.0)),
                stated::Function::Max => shaped(Shape::Maximum),
                stated::Function::Min => shaped(Shape::Minimum),
                stated::Function::WorstCase(position) => Atom::Loss(Arc::clone(&self.losses[position])),
            };
            match atom {
                Atom::Shaped { shape, entries } if entries.iter().all(|entry| entry.is_constant()) => {
                    shift += weight * shape.at(&entries.iter().map(|entry| entry.constant).collect::<Vec<_>>());
                }
                _ if weight == 0.0 => {}
                atom => atoms.push(Weighted { weight, atom }),
            }
        }
        let mut affine = expression.into_form().base;
        affine.constant += shift;
        check_number(affine.constant, format_args!("the constant in {place}"))?;
        Ok(Function { affine, atoms })
    }

    fn loss(&mut self, position: usize, loss: stated::WorstCase) -> Result<Loss> {
        let stated::WorstCase {
            name,
            source,
            vector,
            measure,
            ambiguity,
            ambiguity_source,
            pieces,
            second_stage,
            conditions,
        } = loss;
        let (id, name, origin) =
            (self.handles.losses[position], numbered(name.as_deref(), "worst case", position), written(source));
        if pieces.is_empty() {
            let message = format!("{name} is a maximum of no pieces; it needs at least one");
            return Err(Fault::new(Mistake::Dimension, message).at(origin));
        }
        if let Measure::Cvar { risk } = measure {
            check_risk(risk).map_err(|fault| fault.at(&origin))?;
        }

        let (costs, pieces): (Vec<Affine>, Vec<Form>) = pieces.into_iter().map(by_stage).unzip();
        let mut stage = without_rows(second_stage.as_deref(), self.handles.loss_stages.remove(&id));
        stage.cost = costs.into_iter().next().unwrap_or_default();
        for stated::Condition { slack, strictness, source, .. } in conditions {
            let (own, rest) = by_stage(slack);
            stage.add_row(own, rest, strictness, source.as_ref().unwrap_or(&origin))?;
        }
        let recourse = second_stage.map(|_| Arc::new(stage));

        let stated_at = ambiguity_source.as_ref().unwrap_or(&origin);
        let Distribution { vector, ball, support } = self.distribution(vector, &ambiguity, stated_at)?;
        ball.ground
            .check_measures(&vector, pieces.iter().chain(entangled(&recourse, &support)))
            .map_err(|fault| fault.at(&origin))?;
        if let Measure::Cvar { risk } = measure {
            check_enough_samples(&name, &vector, risk).map_err(|fault| fault.at(&origin))?;
        }
        if let Some(message) = why_no_loss(&name, &ball, recourse.as_deref()) {
            return Err(Error::unsupported(message, stated_at));
        }
        let (label, Ball { geometry, radius, ground, .. }) = (Label { name, origin }, ball);
        Ok(Loss { id, label, pieces, recourse, measure, vector, geometry, radius, ground, support })
    }

    fn chance(&mut self, handle: ChanceId, chance: stated::Chance, place: Place) -> Result<Chance> {
        let stated::Chance { source, vector, risk, ambiguity, ambiguity_source, second_stage, .. } = chance;
        let (origin, mut conditions) = (written(source), Vec::new());
        let mut stage = without_rows(second_stage.as_deref(), self.handles.chance_stages.remove(&handle));
        for stated::Condition { key, slack, strictness, source } in chance.conditions {
            match by_stage(slack) {
                (own, slack) if own.is_zero() => conditions.push(Condition { slack, strictness, weight: None, key }),
                (own, rest) => stage.add_row(own, rest, strictness, source.as_ref().unwrap_or(&origin))?,
            }
        }
        let recourse = second_stage.map(|_| Arc::new(stage));

        let stated_at = ambiguity_source.as_ref().unwrap_or(&origin);
        let Distribution { vector, ball, support } = self.distribution(vector, &ambiguity, stated_at)?;
        let forms = conditions.iter().map(|condition| &condition.slack).chain(entangled(&recourse, &support));
        ball.ground.check_measures(&vector, forms).map_err(|fault| fault.at(stated_at))?;
        if ball.law().is_none() {
            check_enough_samples(&place.name(), &vector, risk).map_err(|fault| fault.at(&origin))?;
        }
        if let Some(message) = why_no_chance(&place.name(), &ball, risk, recourse.as_deref()) {
            return Err(Error::unsupported(message, stated_at));
        }
        let (ChanceId { id, member }, label, ball) =
            (handle, Label { name: place.name(), origin }, ball.within(&support.faces));
        Ok(Chance { id, member, label, place, conditions, recourse, risk, vector, ball, support })
    }

    fn distribution(
        &mut self,
        position: Option<usize>,
        ambiguity: &Ambiguity,
        origin: &Source,
    ) -> Result<Distribution> {
        let Some(position) = position else { return stand_in(ambiguity, origin) };
        let vector = self.vectors[position].0.clone();
        let ball = match self.last.take() {
            Some(last) if last.vector == position && last.ambiguity == *ambiguity => last.ball,
            _ => ambiguity.resolve(&vector).map_err(|fault| fault.at(origin))?,
        };
        self.last = Some(Resolved { ambiguity: ambiguity.clone(), vector: position, ball: ball.clone() });
        Ok(Distribution { vector, ball, support: Arc::clone(&self.regions[position]) })
    }
}

fn without_rows(variables: Option<&[Variables]>, names: Option<Names>) -> Stage {
    Stage {
        variables: domains(variables.unwrap_or_default().to_vec()),
        names: names.unwrap_or_default(),
        ..Stage::default()
    }
}

/// An expression's terms in the second stage's variables, and the rest of it.
fn by_stage(mut expression: Expression) -> (Affine, Form) {
    let entries = LinearTerm::entries(std::mem::take(&mut expression.second_stage));
    (Affine { entries, constant: 0.0 }, expression.into_form())
}

/// The forms through which a component can matter, besides pieces and conditions.
fn entangled<'a>(stage: &'a Option<Arc<Stage>>, support: &'a Region) -> impl Iterator<Item = &'a Form> {
    let rows = stage.iter().flat_map(|stage| &stage.rows).map(|row| &row.rest);
    rows.chain(support.faces.iter().filter(|face| face.normal.len() > 1))
}

/// The distribution of something that names no random vector. A metric's units then play no part, so a ball whose
/// units do not fit the one stand-in sample is checked on two samples, and becomes the empirical distribution.
fn stand_in(ambiguity: &Ambiguity, origin: &Source) -> Result<Distribution> {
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
    Ok(Distribution { vector, ball, support: Arc::default() })
}
