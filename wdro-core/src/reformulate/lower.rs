//! From a checked model to a [`Problem`]: writes the convex part, and leaves each chance constraint to `chance.rs`.

use std::collections::HashMap;

use super::convex::{add_loss, add_norm};
use super::problem::Problem;
use crate::error::{Origin, Result};
use crate::expr::Affine;
use crate::limits::{MAX_COEFFICIENTS, check_size};
use crate::model::{Atom, Checked, Domain, Function, Id, Relation};
use crate::program::{Program, Row};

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
    /// wdro's own search, which can keep to walls and take bundles.
    Search,
    /// Any solver of mixed-integer conic programs.
    Program,
}

pub(crate) fn lower(model: &Checked, treatment: Treatment, target: Target) -> Result<Problem> {
    let mut program = Program { sense: model.sense, ..Program::default() };
    for (column, &domain) in model.variables.iter().enumerate() {
        program.add_column(model.names.variable(column), domain);
    }
    let problem = Problem { declared: model.variables.len(), ..Problem::convex(program) };
    let mut lowering = Lowering { problem, treatment, target, chance: 0, losses: HashMap::new(), coefficients: 0 };

    lowering.problem.program.objective = lowering.function("objective", &model.objective)?;
    for family in &model.constraints {
        for (position, requirement) in family.rows.iter().enumerate() {
            let name = family.row_name(position);
            let expression = lowering.function(&name, &requirement.function)?;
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
        lowering.chance(chance)?;
    }
    Ok(lowering.problem)
}

pub(super) struct Lowering {
    pub problem: Problem,
    pub treatment: Treatment,
    pub target: Target,
    /// The position of the chance constraint that is being lowered.
    pub chance: usize,
    losses: HashMap<Id, Affine>,
    coefficients: usize,
}

impl Lowering {
    /// Counts coefficients before they are written.
    pub fn reserve(&mut self, samples: usize, each: usize, origin: Origin) -> Result<()> {
        self.coefficients = self.coefficients.saturating_add(samples.saturating_mul(each));
        check_size(self.coefficients, MAX_COEFFICIENTS, "coefficients in the samples' rows").map_err(|f| f.at(origin))
    }

    fn function(&mut self, name: &str, function: &Function) -> Result<Affine> {
        let mut values = Vec::new();
        for (position, weighted) in function.atoms.iter().enumerate() {
            values.push(match &weighted.atom {
                Atom::Norm { exponent, entries } => {
                    let (program, name) = (&mut self.problem.program, format!("{name}.norm[{position}]"));
                    let size = Affine::column(program.add_column(name.clone(), Domain::NONNEGATIVE));
                    add_norm(program, &name, *exponent, entries, &size);
                    size
                }
                Atom::Loss(loss) => {
                    if !self.losses.contains_key(&loss.id) {
                        let forms = || loss.pieces.iter().chain(loss.pieces.iter().flat_map(|_| &loss.support));
                        let each = forms().map(|form| 2 + form.base.entries.len() + form.normal.len()).sum();
                        self.reserve(loss.vector.sample_count(), each, loss.label.origin)?;
                        self.losses.insert(loss.id, add_loss(&mut self.problem.program, loss).value);
                    }
                    self.losses[&loss.id].clone()
                }
            });
        }
        let terms = function.atoms.iter().map(|weighted| weighted.weight).zip(&values);
        Ok(Affine::combine(terms.chain([(1.0, &function.affine)])))
    }
}
