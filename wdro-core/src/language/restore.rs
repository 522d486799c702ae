//! From a description, which may come from anywhere, to a model. Every position in it is checked on the way.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::panic::Location;
use std::sync::Arc;

use super::chance::{ChanceConstraint, ChanceFamily, Stated};
use super::constraint::{Comparison, Constraint};
use super::convex::{Convex, Curve, Part, Shaped, Statement, WorstCase};
use super::declared::{Model, Objective};
use super::recourse::Later;
use super::safety::{Inequality, SafetySet};
use super::state::Carried;
use super::support::{Limit, Support};
use crate::ambiguity::Ambiguity;
use crate::data::RandomVector;
use crate::description::{
    self as plain, ConvexTerm, Description, Expression, Function, LinearTerm, Samples, Variables,
};
use crate::error::{Error, Fault, Mistake, Origin, Result, Source};
use crate::expr::{Linear, Mixed, Multiple, Product, Var, VectorRef};
use crate::limits::check_number;
use crate::model::{Id, Shape};
use crate::text::counted;

impl Model {
    /// The model that a description stands for. Its variables and handles are found [by name](Self::by_name).
    ///
    /// It fails at a position that is out of range, or a term that cannot stand where it does. Any other mistake is
    /// left to [`validate`](Self::validate).
    #[track_caller]
    pub fn from_description(description: Description) -> Result<Self> {
        restore(&description, Places::Sources, Location::caller())
    }
}

/// What a restored model's messages point to.
#[derive(Clone, Copy)]
pub(super) enum Places {
    /// Where the description says that its parts were written.
    Sources,
    /// The parts of the description, such as `constraints[2].rows[0]`.
    Paths,
}

pub(super) fn restore(description: &Description, places: Places, origin: Origin) -> Result<Model> {
    let Description {
        title,
        variables,
        vectors,
        supports,
        worst_cases,
        objective,
        constraints,
        chance_constraints,
        states,
    } = description;
    let mut model = Model { title: title.clone(), ..Model::new() };
    let mut this = Restorer {
        places,
        origin,
        variables: Vec::new(),
        vectors: Vec::new(),
        losses: Vec::new(),
        unused: BTreeSet::new(),
    };
    let (whole, mut seen) = (this.whole(), BTreeSet::new());
    this.variables = this.declare(&mut model, variables, &whole, "variables")?;
    for Samples(vector) in vectors {
        // Two positions are two vectors, each with a support of its own.
        this.vectors.push(if seen.insert(vector.id()) {
            vector.clone()
        } else {
            vector.recaptioned(vector.captions().clone()).map_err(|fault| fault.at(origin))?
        });
    }
    for (at, support) in supports.iter().enumerate() {
        model.add(this.support(support, &this.site(&support.source, &whole, &format_args!("supports[{at}]")))?);
    }
    for (at, loss) in worst_cases.iter().enumerate() {
        let path = format_args!("worst_cases[{at}]");
        let site = this.site(&loss.source, &whole, &path);
        let restored = this.loss(loss, &site)?;
        if loss.ambiguity_source.is_some() {
            model.restate(&restored, loss.ambiguity.clone(), this.site(&loss.ambiguity_source, &site, &path).source);
        }
        this.losses.push(restored);
        this.unused.insert(at);
    }
    if *objective != plain::Objective::default() {
        let site = this.site(&objective.source, &whole, &"objective");
        let function = Arc::new(this.certain(&objective.expression, &site)?);
        model.objective = Some(Objective { sense: objective.sense, function, origin: site.source });
    }
    for (at, own) in constraints.iter().enumerate() {
        model.add(this.constraint(own, &this.site(&own.source, &whole, &format_args!("constraints[{at}]")))?);
    }
    for (at, plain::ChanceFamily { name, members }) in chance_constraints.iter().enumerate() {
        let member = |(member, own): (usize, &Option<plain::Chance>)| match own {
            Some(own) => this.chance(
                own,
                &this.site(&own.source, &whole, &format_args!("chance_constraints[{at}].members[{member}]")),
            ),
            None => Ok(ChanceConstraint {
                is_removed: true,
                ..ChanceConstraint::new(SafetySet::default(), 0.5, Ambiguity::empirical())
            }),
        };
        model.add(ChanceFamily {
            name: name.clone(),
            members: members.iter().enumerate().map(member).collect::<Result<_>>()?,
        });
    }
    for (at, state) in states.iter().enumerate() {
        let path = format_args!("states[{at}]");
        let site = this.site(&state.source, &whole, &path);
        site.find(&this.variables, state.variable, "variable")?;
        let next =
            this.affine(&state.next, Scope { vector: this.vector(state.vector, &site)?, ..Scope::default() }, &site)?;
        if state.within.lower() > state.within.upper() || model.states.contains_key(&state.variable) {
            return Err(site.refuse("its bounds are crossed, or its variable is a state already"));
        }
        model.states.insert(state.variable, Arc::new(Carried { within: state.within.0, next, origin: site.source }));
    }
    if let Some(at) = this.unused.first() {
        return Err(this.site(&None, &whole, &format_args!("worst_cases[{at}]")).refuse("no expression refers to it"));
    }
    Ok(Model { vectors: this.vectors, ..model })
}

struct Restorer {
    places: Places,
    origin: Origin,
    variables: Vec<Var>,
    vectors: Vec<RandomVector>,
    losses: Vec<WorstCase>,
    /// The positions of those that nothing has referred to yet.
    unused: BTreeSet<usize>,
}

/// A part of the description.
struct Site<'a> {
    source: Source,
    path: &'a dyn Display,
    places: Places,
}

/// What an expression can refer to besides the model's variables.
#[derive(Clone, Copy, Default)]
struct Scope<'a> {
    vector: Option<&'a RandomVector>,
    second_stage: &'a [Var],
}

impl Site<'_> {
    fn refuse(&self, problem: impl Display) -> Error {
        let message = match self.places {
            Places::Sources => format!("{}: {problem}", self.path),
            Places::Paths => problem.to_string(),
        };
        Fault::new(Mistake::Description, message).at(&self.source)
    }

    fn find<'t, T>(&self, items: &'t [T], position: usize, noun: &str) -> Result<&'t T> {
        items.get(position).ok_or_else(|| {
            self.refuse(format_args!(
                "it refers to {noun} {position}, but there can be only {} here, counted from 0",
                counted(items.len(), noun)
            ))
        })
    }
}

impl Restorer {
    fn whole(&self) -> Site<'static> {
        Site { source: self.origin.into(), path: &"", places: self.places }
    }

    fn site<'a>(&self, own: &Option<Source>, holder: &Site, path: &'a dyn Display) -> Site<'a> {
        let source = match self.places {
            Places::Sources => own.as_ref().unwrap_or(&holder.source).brought_by(self.origin),
            Places::Paths => Source::new(path.to_string(), None),
        };
        Site { source, path, places: self.places }
    }

    fn declare(&self, model: &mut Model, arrays: &[Variables], holder: &Site, path: impl Display) -> Result<Vec<Var>> {
        let mut vars = Vec::new();
        for (at, Variables { name, source, keys, bounds }) in arrays.iter().enumerate() {
            let path = format_args!("{path}[{at}]");
            let site = self.site(source, holder, &path);
            if keys.0.count() != bounds.len() {
                return Err(site.refuse(format_args!(
                    "it has {}, but bounds for {}",
                    counted(keys.0.count(), "key"),
                    bounds.len()
                )));
            }
            if !model.has_room(bounds.len(), &site.source) {
                model.check_variables()?;
            }
            let first =
                model.register(name.clone(), Arc::clone(&keys.0), bounds.iter().map(|bounds| bounds.0), site.source);
            vars.extend((0..bounds.len() as u64).map(|offset| Var(first.0.saturating_add(offset))));
        }
        Ok(vars)
    }

    fn vector(&self, position: Option<usize>, site: &Site) -> Result<Option<&RandomVector>> {
        position.map(|position| site.find(&self.vectors, position, "vector")).transpose()
    }

    /// All but its convex terms.
    fn terms(&self, expression: &Expression, scope: Scope, site: &Site) -> Result<Mixed> {
        let Expression { constant, linear, random, second_stage, convex: _ } = expression;
        let mut mixed = Mixed { base: Linear::from(*constant), ..Mixed::default() };
        mixed.source = scope.vector.cloned().map_or(VectorRef::Absent, VectorRef::Vector);
        for (terms, vars, noun) in
            [(linear, &self.variables[..], "variable"), (second_stage, scope.second_stage, "second-stage variable")]
        {
            mixed.base.terms.reserve(terms.len());
            for &LinearTerm { coefficient, variable } in terms {
                mixed.base.terms.push(Multiple { var: *site.find(vars, variable, noun)?, value: coefficient });
            }
        }
        for term in random {
            let vector = scope.vector.ok_or_else(|| site.refuse("it has a random term, but no vector"))?;
            site.find(vector.components(), term.component, "component")?;
            let var =
                term.variable.map(|variable| site.find(&self.variables, variable, "variable").copied()).transpose()?;
            mixed.products.push(Product { component: term.component, var, value: term.coefficient });
        }
        Ok(mixed)
    }

    fn affine(&self, expression: &Expression, scope: Scope, site: &Site) -> Result<Mixed> {
        if !expression.convex.is_empty() {
            return Err(site.refuse(
                "a convex term cannot stand inside another, beside a random term, or in a condition or a loss",
            ));
        }
        self.terms(expression, scope, site)
    }

    fn certain(&mut self, expression: &Expression, site: &Site) -> Result<Convex> {
        let parts = expression
            .convex
            .iter()
            .map(|term| Ok(Part { weight: term.weight, curve: self.curve(term, site)? }))
            .collect::<Result<_>>()?;
        Ok(Convex { linear: self.terms(expression, Scope::default(), site)?.base, parts })
    }

    fn curve(&mut self, ConvexTerm { function, arguments, .. }: &ConvexTerm, site: &Site) -> Result<Curve> {
        let shape = match function {
            Function::WorstCase(_) if !arguments.is_empty() => {
                return Err(site.refuse("a worst case takes no arguments"));
            }
            Function::WorstCase(position) => {
                self.unused.remove(position);
                return site.find(&self.losses, *position, "worst case").cloned().map(Curve::Worst);
            }
            Function::Norm(norm) => Shape::Norm(norm.exponent().map_err(|fault| fault.at(&site.source))?),
            Function::SumSquares => Shape::Squares,
            Function::Max => Shape::Maximum,
            Function::Min => Shape::Minimum,
            Function::Quadratic(form) => {
                for entry in form.0.rows.iter().flat_map(|row| &row.entries) {
                    site.find(arguments, entry.column, "argument")?;
                    check_number(entry.value, "an entry of the factor").map_err(|fault| fault.at(&site.source))?;
                }
                Shape::Quadratic(Arc::clone(&form.0))
            }
        };
        let entries =
            arguments.iter().map(|own| Ok(self.affine(own, Scope::default(), site)?.base)).collect::<Result<_>>()?;
        Ok(Curve::Shaped(Arc::new(Shaped { id: Id::fresh(), shape, entries, origin: site.source.clone() })))
    }

    fn constraint(&mut self, constraint: &plain::Constraint, holder: &Site) -> Result<Constraint> {
        let mut rows = Vec::with_capacity(constraint.rows.len());
        for (at, plain::Row { key, expression, relation, vector, source }) in constraint.rows.iter().enumerate() {
            let path = format_args!("{}.rows[{at}]", holder.path);
            let site = self.site(source, holder, &path);
            let (difference, random) = match self.vector(*vector, &site)? {
                None => (self.certain(expression, &site)?, None),
                vector => {
                    let mut terms = self.affine(expression, Scope { vector, ..Scope::default() }, &site)?;
                    (std::mem::take(&mut terms.base).into(), Some(Box::new(terms)))
                }
            };
            rows.push(Comparison { difference, random, relation: *relation, key: key.clone(), origin: site.source });
        }
        Ok(Constraint { name: constraint.name.clone(), origin: holder.source.clone(), rows })
    }

    fn conditions(&self, conditions: &[plain::Condition], scope: Scope, holder: &Site) -> Result<Vec<Inequality>> {
        let condition = |(at, own): (usize, &plain::Condition)| {
            let path = format_args!("{}.conditions[{at}]", holder.path);
            let site = self.site(&own.source, holder, &path);
            Ok(Inequality {
                slack: self.affine(&own.slack, scope, &site)?,
                strictness: own.strictness,
                key: own.key.clone(),
                origin: site.source,
            })
        };
        conditions.iter().enumerate().map(condition).collect()
    }

    /// A second stage with no conditions yet, and its variables.
    fn stage(&self, arrays: Option<&[Variables]>, site: &Site) -> Result<(Option<Later>, Vec<Var>)> {
        let Some(arrays) = arrays else { return Ok((None, Vec::new())) };
        let mut variables = Model::new();
        let vars = self.declare(&mut variables, arrays, site, format_args!("{}.second_stage", site.path))?;
        Ok((Some(Later { id: Id::fresh(), variables, conditions: Vec::new(), origin: site.source.clone() }), vars))
    }

    fn chance(&self, chance: &plain::Chance, site: &Site) -> Result<ChanceConstraint> {
        let (vector, (stage, vars)) =
            (self.vector(chance.vector, site)?, self.stage(chance.second_stage.as_deref(), site)?);
        let conditions = self.conditions(&chance.conditions, Scope { vector, second_stage: &vars }, site)?;
        let stated_at = self.site(&chance.ambiguity_source, site, site.path).source;
        Ok(ChanceConstraint {
            name: chance.name.clone(),
            origin: site.source.clone(),
            set: Arc::new(SafetySet { conditions, stages: stage.map(Arc::new).into_iter().collect() }),
            subject: vector.cloned(),
            risk: Stated { value: chance.risk, origin: site.source.clone() },
            ambiguity: Stated { value: chance.ambiguity.clone(), origin: stated_at.clone() },
            radius_origin: stated_at,
            refusal: None,
            key: chance.key.clone(),
            is_removed: false,
        })
    }

    fn loss(&self, loss: &plain::WorstCase, site: &Site) -> Result<WorstCase> {
        let (vector, (stage, vars)) =
            (self.vector(loss.vector, site)?, self.stage(loss.second_stage.as_deref(), site)?);
        let scope = Scope { vector, second_stage: &vars };
        let conditions = self.conditions(&loss.conditions, scope, site)?;
        let stages = match stage {
            None if !conditions.is_empty() => return Err(site.refuse("it has conditions, but no second stage")),
            Some(_) if loss.pieces.len() != 1 => {
                return Err(site.refuse("a worst case with a second stage has just one piece"));
            }
            None => Vec::new(),
            Some(stage) => vec![Arc::new(Later { conditions, ..stage })],
        };
        let pieces = loss.pieces.iter().map(|piece| self.affine(piece, scope, site)).collect::<Result<_>>()?;
        let (name, origin, ambiguity) = (loss.name.clone(), site.source.clone(), loss.ambiguity.clone());
        Ok(WorstCase(Arc::new(Statement {
            id: Id::fresh(),
            name,
            origin,
            pieces,
            stages,
            measure: loss.measure,
            ambiguity,
        })))
    }

    fn support(&self, support: &plain::Support, holder: &Site) -> Result<Support> {
        let scope = Scope { vector: self.vector(support.vector, holder)?, ..Scope::default() };
        let ball = |(at, plain::NormBall { norm, arguments, radius, source }): (usize, &plain::NormBall)| {
            let path = format_args!("{}.balls[{at}]", holder.path);
            let site = self.site(source, holder, &path);
            let entries: Vec<Mixed> =
                arguments.iter().map(|own| self.affine(own, scope, &site)).collect::<Result<_>>()?;
            if entries.iter().any(Mixed::has_variables) {
                return Err(site.refuse("a support cannot depend on a decision"));
            }
            Ok(Limit { norm: *norm, entries, radius: *radius, origin: site.source })
        };
        let set = SafetySet { conditions: self.conditions(&support.conditions, scope, holder)?, stages: Vec::new() };
        Ok(Support {
            set,
            balls: support.balls.iter().enumerate().map(ball).collect::<Result<_>>()?,
            origin: holder.source.clone(),
        })
    }
}
