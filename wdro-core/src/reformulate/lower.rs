//! From a checked model to a [`Problem`]: writes the convex part, and leaves each chance constraint to `chance.rs`.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::abbreviations::Abbreviations;
use super::convex::{add_extreme, add_norm, add_squares};
use super::loss::{LossColumns, Plan};
use super::problem::Problem;
use super::support::Detail;
use crate::error::Result;
use crate::expr::Affine;
use crate::limits::{MAX_COEFFICIENTS, check_size};
use crate::model::{Atom, Checked, Domain, Function, Kind, Loss, Relation, Shape};
use crate::program::{Program, Row};

/// A loss with up to this many samples is written as rows, and one with more as a cone.
const SAMPLES_AS_ROWS: usize = 200;
/// The same where there is a tree, whose many LPs do better with rows than with tangents.
const SAMPLES_AS_ROWS_IN_A_TREE: usize = 2000;

/// What is to be done with the chance constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Treatment {
    /// As stated; a single condition with a constant normal becomes one row.
    Exact,
    /// As stated, with no shortcut and no regard for a support.
    Literal,
    /// Prepared for the worst-case CVaR approximation, which gives up no sample and has no regard for a support.
    Cvar,
    /// Each condition alone, with an equal share of the risk.
    Bonferroni,
}

/// Who is to solve the problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    /// wdro's own search, which can keep to a box support, take bundles, and do without a row for each sample of a
    /// loss.
    Search(Detail),
    /// Any solver of mixed-integer conic programs.
    Program,
}

pub(crate) fn lower(model: &Checked, treatment: Treatment, target: Target) -> Result<Problem> {
    let mut program = Program { sense: model.sense, ..Program::default() };
    for (column, &domain) in model.variables.iter().enumerate() {
        program.add_column(model.names.variable(column), domain);
    }
    let problem = Problem { declared: model.variables.len(), helpers: model.names.helpers, ..Problem::convex(program) };
    let has_tree = !model.chances.is_empty() || model.variables.iter().any(|domain| domain.kind == Kind::Integer);
    let most_rows = match target {
        Target::Program => usize::MAX,
        Target::Search(_) if has_tree => SAMPLES_AS_ROWS_IN_A_TREE,
        Target::Search(_) => SAMPLES_AS_ROWS,
    };
    let (losses, abbreviations) = Default::default();
    let mut lowering = Lowering { problem, treatment, target, chance: 0, abbreviations, losses, most_rows };
    lowering.check_size(model)?;

    lowering.problem.program.objective = lowering.function("objective", &model.objective);
    for family in &model.constraints {
        for (position, requirement) in family.rows.iter().enumerate() {
            let name = family.row_name(position);
            let expression = lowering.function(&name, &requirement.function);
            let mut row = Row::zero(name, expression);
            match requirement.relation {
                Relation::AtMost => row.lower = f64::NEG_INFINITY,
                Relation::AtLeast => row.upper = f64::INFINITY,
                Relation::Equal => {}
            }
            lowering.problem.user_rows.push(lowering.problem.program.rows.len());
            lowering.problem.program.rows.push(row);
        }
    }
    for (position, chance) in model.chances.iter().enumerate() {
        lowering.chance = position;
        lowering.chance(chance);
    }
    Ok(Problem { losses: lowering.losses.into_values().map(Arc::new).collect(), ..lowering.problem })
}

pub(super) struct Lowering {
    pub problem: Problem,
    pub treatment: Treatment,
    pub target: Target,
    /// The position of the chance constraint that is being lowered.
    pub chance: usize,
    pub abbreviations: Abbreviations,
    /// By their ids.
    losses: BTreeMap<u64, LossColumns>,
    /// The most samples of a loss that are written as rows.
    most_rows: usize,
}

impl Lowering {
    /// Counts the coefficients of the samples' rows before any is written.
    fn check_size(&self, model: &Checked) -> Result<()> {
        let of_losses = model.losses().into_iter().map(|loss| {
            (loss.vector.sample_count().saturating_mul(self.plan(loss).coefficients_each()), &loss.label.origin)
        });
        let of_chances = model.chances.iter().map(|chance| {
            let each: usize = chance.conditions.iter().map(|condition| condition.slack.normal.len()).sum();
            (chance.ball.centre.sample_count().saturating_mul(each), &chance.label.origin)
        });
        let mut total = 0_usize;
        of_chances.chain(of_losses).try_for_each(|(count, origin)| {
            total = total.saturating_add(count);
            check_size(total, MAX_COEFFICIENTS, "coefficients in the samples' rows").map_err(|fault| fault.at(origin))
        })
    }

    fn plan<'a>(&self, loss: &'a Loss) -> Plan<'a> {
        let detail = if let Target::Search(detail) = self.target { detail } else { Detail::Full };
        Plan::new(&self.problem.program, loss, detail, self.most_rows)
    }

    /// All of a function's squares bend one way, and so make one cone.
    fn function(&mut self, name: &str, function: &Function) -> Affine {
        let (mut parts, mut squared, mut bend) = (Vec::new(), Vec::new(), 0.0);
        for (position, weighted) in function.atoms.iter().enumerate() {
            let (program, name) = (&mut self.problem.program, |role: &str| format!("{name}.{role}[{position}]"));
            let value = match &weighted.atom {
                Atom::Loss(loss) => self.loss(loss),
                Atom::Shaped { shape, entries } => match shape {
                    Shape::Norm(exponent) => {
                        let size = Affine::column(program.add_column(name("norm"), Domain::NONNEGATIVE));
                        add_norm(program, &name("norm"), *exponent, entries, &size);
                        size
                    }
                    Shape::Maximum | Shape::Minimum if entries.len() == 1 => entries[0].clone(),
                    Shape::Maximum => add_extreme(program, &name("max"), 1.0, entries),
                    Shape::Minimum => add_extreme(program, &name("min"), -1.0, entries),
                    Shape::Squares | Shape::Quadratic(_) => {
                        let root = weighted.weight.abs().sqrt();
                        squared.extend(shape.squared(entries).iter().flatten().map(|entry| entry.times(root)));
                        bend += weighted.bend();
                        continue;
                    }
                },
            };
            parts.push(value.times(weighted.weight));
        }
        if !squared.is_empty() {
            parts.push(add_squares(&mut self.problem.program, format!("{name}.squares"), squared).times(bend.signum()));
        }
        Affine::combine(parts.iter().chain([&function.affine]).map(|part| (1.0, part)))
    }

    fn loss(&mut self, loss: &Loss) -> Affine {
        if !self.losses.contains_key(&loss.id.0) {
            let plan = self.plan(loss);
            self.losses.insert(loss.id.0, plan.write(&mut self.problem.program, &mut self.abbreviations));
        }
        self.losses[&loss.id.0].value.clone()
    }
}
