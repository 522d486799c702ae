//! From a model to its description: variables become numbers, like terms are merged, and every coefficient is checked.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};
use std::sync::Arc;

use super::chance::ChanceConstraint;
use super::constraint::{Comparison, Constraint};
use super::convex::{Convex, Curve, Shaped, Statement, WorstCase};
use super::declared::Model;
use super::faces::Maxima;
use super::key::{told_apart, without_spares};
use super::safety::Inequality;
use super::stage::{StageVariables, distinct};
use super::state::Carried;
use super::support::{Limit, Support};
use crate::ambiguity::{Norm, check_radius, check_risk};
use crate::data::{RandomVector, VectorId};
use crate::description::{
    self as plain, Bounds, ConvexTerm, Description, Expression, Function, Key, Keys, LinearTerm, Quadratic, Variables,
};
use crate::error::{Fault, Mistake, Result, Source};
use crate::expr::Mixed;
use crate::limits::check_number;
use crate::model::{ChanceId, Checked, Domain, Handles, Names, Place, Shape, numbered};

impl Model {
    /// The model as plain data, with like terms merged and the samples that [`set_samples`](Self::set_samples) has
    /// given.
    ///
    /// It fails at a variable of another model or a number that is not finite. Convexity, supports and ambiguity sets
    /// are left to [`validate`](Self::validate).
    pub fn describe(&self) -> Result<Description> {
        Ok(Describer::run(self)?.description)
    }

    pub(crate) fn check(&self) -> Result<Checked> {
        let Describer { description, handles, .. } = Describer::run(self)?;
        Checked::of(description, handles)
    }

    /// By their ids, and so in the order declared. One with no name is numbered by its first use.
    pub(super) fn worst_cases(&self) -> BTreeMap<u64, (String, &WorstCase)> {
        let rows = self.constraints.iter().flat_map(|added| &added.item.rows).map(|row| &row.difference);
        let mut all = BTreeMap::new();
        for part in self.objective.iter().map(|own| &*own.function).chain(rows).flat_map(|function| &function.parts) {
            if let Curve::Worst(own) = &part.curve {
                let position = all.len();
                all.entry(own.id().0).or_insert_with(|| (numbered(own.0.name.as_deref(), "worst case", position), own));
            }
        }
        all
    }

    pub(super) fn check_variables(&self) -> Result<()> {
        self.mistake.clone().map_or(Ok(()), Err)?;
        self.domains.iter().enumerate().try_for_each(|(column, domain)| {
            let name = fmt::from_fn(|f| f.write_str(&self.names.variable(column)));
            let at = |fault: Fault| fault.at(self.rebounded.get(&column).unwrap_or(&self.names.family(column).origin));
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
    pub(crate) fn check_alone(&self) -> Result<crate::model::Chance> {
        let own = StageVariables::of(&distinct(&self.set.stages))?.names;
        let has_variables = self.set.all_conditions().any(|Inequality { slack, .. }| {
            slack.base.terms.iter().any(|term| own.column(term.var).is_none())
                || slack.products.iter().any(|product| product.var.is_some_and(|var| own.column(var).is_none()))
        });
        if has_variables {
            let message =
                "this chance constraint has variables; write numbers in their place, or add it to their model";
            return Err(Fault::new(Mistake::ForeignModel, message).at(&self.origin));
        }
        let mut model = Model::new();
        model.add(self.clone().named(self.name.as_deref().unwrap_or("the chance constraint")));
        Ok(model.check()?.chances.swap_remove(0))
    }
}

struct Describer<'a> {
    model: &'a Model,
    description: Description,
    handles: Handles,
    /// The positions of the declared vectors in the description.
    vectors: BTreeMap<VectorId, usize>,
    /// Those that are not there, since the terms in them have cancelled or been removed.
    idle_vectors: BTreeSet<VectorId>,
    /// The positions of the worst cases, by id.
    losses: BTreeMap<u64, usize>,
}

impl<'a> Describer<'a> {
    fn run(model: &'a Model) -> Result<Self> {
        model.check_variables()?;
        if let Some(mistake) = model.replacements.values().find_map(|given| given.samples.as_ref().err()) {
            return Err(mistake.clone());
        }
        let description = Description {
            title: model.title.clone(),
            variables: arrays(&model.names, &model.domains),
            ..Description::default()
        };
        let handles = Handles { variables: model.names.clone(), ..Handles::default() };
        let (vectors, idle_vectors, losses) = Default::default();
        let mut this = Self { model, description, handles, vectors, idle_vectors, losses };
        model.vectors.iter().for_each(|vector| _ = this.position_of(vector));

        this.description.supports =
            model.supports.iter().map(|support| this.support(support)).collect::<Result<_>>()?;
        model.worst_cases().into_values().try_for_each(|(name, own)| this.loss(name, &own.0))?;
        if let Some(declared) = &model.objective {
            let expression = this.convex(&declared.function, &"the objective", &declared.origin)?;
            this.description.objective =
                plain::Objective { sense: declared.sense, expression, source: Some(declared.origin.clone()) };
        }
        for (position, added) in model.constraints.iter().enumerate() {
            let constraint = this.constraint(&added.item, position)?;
            this.description.constraints.push(constraint);
            this.handles.constraints.push(added.id);
        }
        for (position, added) in model.chances.iter().enumerate() {
            let (name, declared) = (added.item.name.clone(), &added.item.members);
            let family = numbered(name.as_deref(), "chance constraint", position);
            let keys = told_apart(declared.iter().map(|member| member.key.clone()).collect());
            let member = |(member, own)| {
                this.chance(ChanceId { id: added.id, member }, own, Place::new(&family, &keys, member, declared.len()))
            };
            let members = declared.iter().enumerate().map(member).collect::<Result<_>>()?;
            this.description.chance_constraints.push(plain::ChanceFamily { name, members });
            this.handles.chances.push(added.id);
        }
        this.description.states =
            model.states.iter().map(|(&column, own)| this.state(column, own)).collect::<Result<_>>()?;

        let is_used = |vector: VectorId| this.vectors.contains_key(&vector) || this.idle_vectors.contains(&vector);
        if let Some(unused) = model.replacements.values().find(|given| !is_used(given.declared.id())) {
            let message = "nothing in the model is over the first vector given to `set_samples`; \
                           pass the vector that the model was written with";
            return Err(Fault::new(Mistake::MixedVectors, message).at(&unused.origin));
        }
        Ok(this)
    }

    fn position_of(&mut self, declared: &RandomVector) -> usize {
        *self.vectors.entry(declared.id()).or_insert_with(|| {
            self.description.vectors.push(self.model.current(declared).clone().into());
            self.description.vectors.len() - 1
        })
    }

    fn support(&mut self, support: &Support) -> Result<plain::Support> {
        let (names, origin) = (&self.model.names, &support.origin);
        let vector = support.vector()?.map(|declared| self.position_of(&declared));
        let (maxima, mut conditions) = (Maxima::of(&support.set, names, origin)?, Vec::new());
        for own in &support.set.conditions {
            let face = |slack: crate::expr::Form| condition(own, Key::default(), slack.into(), origin);
            conditions.extend(maxima.faces(own)?.into_iter().map(face));
        }
        let ball = |Limit { norm, entries, radius, origin: own }: &Limit| {
            let argument = |entry: &Mixed| {
                names.lower_mixed(entry, &"the support").map(Expression::from).map_err(|fault| fault.at(own))
            };
            let arguments = entries.iter().map(argument).collect::<Result<_>>()?;
            Ok(plain::NormBall { norm: norm.canonical(), arguments, radius: *radius, source: unless_same(own, origin) })
        };
        let balls = support.balls.iter().map(ball).collect::<Result<_>>()?;
        Ok(plain::Support { source: Some(origin.clone()), vector, conditions, balls })
    }

    fn state(&mut self, variable: usize, carried: &Carried) -> Result<plain::State> {
        let (place, origin) = (format!("the next value of {}", self.model.names.variable(variable)), &carried.origin);
        let next = Expression::from(self.model.names.lower_mixed(&carried.next, &place).map_err(|own| own.at(origin))?);
        let declared = carried.next.source.vector(&place, origin)?.filter(|_| !next.random.is_empty());
        let (source, vector) = (Some(origin.clone()), declared.map(|declared| self.position_of(declared)));
        Ok(plain::State { source, variable, within: carried.bounds(), vector, next })
    }

    fn constraint(&mut self, constraint: &Constraint, number: usize) -> Result<plain::Constraint> {
        let (name, keys) = (numbered(constraint.name.as_deref(), "constraint", number), constraint.keys());
        let mut rows = Vec::with_capacity(constraint.rows.len());
        for (position, Comparison { difference, random, relation, origin, .. }) in constraint.rows.iter().enumerate() {
            let place =
                fmt::from_fn(|f| f.write_str(&Place::new(&name, &keys, position, constraint.rows.len()).name()));
            let (mut expression, mut vector) = (self.convex(difference, &place, origin)?, None);
            if let Some(terms) = random
                && let Some(declared) = terms.source.vector(&place.to_string(), origin)?
            {
                let form = self.model.names.lower_mixed(terms, &place).map_err(|fault| fault.at(origin))?;
                expression.random = Expression::from(form).random;
                vector = (!expression.random.is_empty()).then(|| self.position_of(declared));
                self.idle_vectors.extend(vector.is_none().then(|| declared.id()));
            }
            let (key, source) =
                (keys.get(position).cloned().unwrap_or_default(), unless_same(origin, &constraint.origin));
            rows.push(plain::Row { key, expression, relation: *relation, vector, source });
        }
        Ok(plain::Constraint { name: constraint.name.clone(), source: Some(constraint.origin.clone()), rows })
    }

    fn convex(&self, convex: &Convex, place: &dyn Display, origin: &Source) -> Result<Expression> {
        let mut terms = Vec::new();
        for run in convex.parts.chunk_by(|a, b| a.curve.id() == b.curve.id()) {
            let weight: f64 = run.iter().map(|part| part.weight).sum();
            check_number(weight, format_args!("the factor of a convex term in {place}"))
                .map_err(|fault| fault.at(origin))?;
            terms.push(match &run[0].curve {
                Curve::Shaped(shaped) => self.shaped(weight, shaped)?,
                Curve::Worst(worst) => ConvexTerm {
                    weight,
                    function: Function::WorstCase(self.losses[&worst.id().0]),
                    arguments: Vec::new(),
                },
            });
        }
        let affine = self.model.names.lower_linear(&convex.linear, place).map_err(|fault| fault.at(origin))?;
        Ok(Expression { convex: terms, ..affine.into() })
    }

    fn shaped(&self, weight: f64, Shaped { shape, entries, origin, .. }: &Shaped) -> Result<ConvexTerm> {
        let noun = shape.noun(entries.len());
        let function = match shape {
            Shape::Maximum | Shape::Minimum if entries.is_empty() => {
                let message = format!("this is {noun} of no terms; it needs at least one");
                return Err(Fault::new(Mistake::Dimension, message).at(origin));
            }
            Shape::Norm(exponent) => Function::Norm(Norm::of_exponent(exponent.value())),
            Shape::Squares => Function::SumSquares,
            Shape::Quadratic(factor) => Function::Quadratic(Quadratic(Arc::clone(factor))),
            Shape::Maximum => Function::Max,
            Shape::Minimum => Function::Min,
        };
        let argument =
            |entry| self.model.names.lower_linear(entry, &noun).map(Expression::from).map_err(|fault| fault.at(origin));
        Ok(ConvexTerm { weight, function, arguments: entries.iter().map(argument).collect::<Result<_>>()? })
    }

    fn loss(&mut self, called: String, statement: &Statement) -> Result<()> {
        let Statement { id, name: _, origin, pieces, stages, measure, ambiguity } = statement;
        let stages = distinct(stages);
        let vector = statement.vector(&called)?.map(|declared| self.position_of(&declared));
        let stage = StageVariables::of(&stages)?;
        let pieces = pieces.iter().map(|piece| self.staged(&stage, piece, &called, origin)).collect::<Result<_>>()?;
        let row = |own: &Inequality| {
            Ok(condition(own, Key::default(), self.staged(&stage, &own.slack, &called, &own.origin)?, origin))
        };
        let conditions = stages.iter().flat_map(|stage| &stage.conditions).map(row).collect::<Result<_>>()?;
        let (ambiguity, stated_at) =
            self.model.restated.get(id).map_or((ambiguity, origin), |own| (&own.value, &own.origin));

        self.description.worst_cases.push(plain::WorstCase {
            name: Some(called),
            source: Some(origin.clone()),
            vector,
            measure: *measure,
            ambiguity: ambiguity.canonical(),
            ambiguity_source: unless_same(stated_at, origin),
            pieces,
            second_stage: (!stages.is_empty()).then(|| arrays(&stage.names, &stage.domains)),
            conditions,
        });
        self.losses.insert(id.0, self.handles.losses.len());
        self.handles.losses.push(*id);
        self.handles.loss_stages.insert(*id, stage.names);
        Ok(())
    }

    /// There is none for one that has been removed.
    fn chance(&mut self, handle: ChanceId, chance: &ChanceConstraint, place: Place) -> Result<Option<plain::Chance>> {
        let ChanceConstraint { origin, set, risk, ambiguity, .. } = chance;
        if chance.is_removed {
            self.idle_vectors.extend(chance.vector("").ok().flatten().map(|vector| vector.id()));
            return Ok(None);
        }
        chance.refusal.clone().map_or(Ok(()), Err)?;
        check_risk(risk.value).map_err(|fault| fault.at(&risk.origin))?;
        check_radius(ambiguity.value.radius()).map_err(|fault| fault.at(&chance.radius_origin))?;

        let name = chance.name.clone().unwrap_or_else(|| place.name());
        let vector = chance.vector(&name)?.map(|declared| self.position_of(&declared));
        let (stage, mut conditions) = (StageVariables::of(&distinct(&set.stages))?, Vec::new());
        let keys = without_spares(set.all_conditions().map(|condition| condition.key.clone()).collect());
        for (position, (own, key)) in set.all_conditions().zip(keys).enumerate() {
            let subject = fmt::from_fn(|f| match key.text() {
                Some(key) => write!(f, "the condition for {key} of {name}"),
                None => write!(f, "condition {position} of {name}"),
            });
            let slack = self.staged(&stage, &own.slack, &subject, &own.origin)?;
            conditions.push(condition(own, key, slack, origin));
        }
        let second_stage = (!set.stages.is_empty()).then(|| arrays(&stage.names, &stage.domains));
        if second_stage.is_some() {
            self.handles.chance_stages.insert(handle, stage.names);
        }
        Ok(Some(plain::Chance {
            name: chance.name.clone(),
            key: place.key,
            source: Some(origin.clone()),
            vector,
            risk: risk.value,
            ambiguity: ambiguity.value.canonical(),
            ambiguity_source: unless_same(&ambiguity.origin, origin),
            second_stage,
            conditions,
        }))
    }

    fn staged(
        &self,
        stage: &StageVariables,
        terms: &Mixed,
        place: &dyn Display,
        origin: &Source,
    ) -> Result<Expression> {
        let (own, rest) = stage.split(terms, &self.model.names, place).map_err(|fault| fault.at(origin))?;
        Ok(Expression { second_stage: LinearTerm::all(own.entries), ..rest.into() })
    }
}

fn arrays(names: &Names, domains: &[Domain]) -> Vec<Variables> {
    let array = |family: &crate::model::VariableFamily| Variables {
        name: family.name.clone(),
        source: Some(family.origin.clone()),
        keys: Keys(Arc::clone(&family.indices)),
        bounds: domains[family.columns.clone()].iter().copied().map(Bounds).collect(),
    };
    names.families().iter().map(array).collect()
}

fn condition(declared: &Inequality, key: Key, slack: Expression, holder: &Source) -> plain::Condition {
    plain::Condition { key, slack, strictness: declared.strictness, source: unless_same(&declared.origin, holder) }
}

fn unless_same(own: &Source, holder: &Source) -> Option<Source> {
    (own != holder).then(|| own.clone())
}
