//! From a checked model to a [`Problem`]: writes the convex part, and recognises each chance constraint's class.

use std::collections::HashMap;

use super::convex::{add_loss, add_norm};
use super::problem::{Block, Guard, Problem, Rule, SampledCondition};
use super::shared_norm::Signature;
use crate::ambiguity::{Geometry, Strictness, Tail, Weight, level_withstanding};
use crate::error::{Error, Origin, Result};
use crate::expr::{Affine, Entry, Slope};
use crate::limits::{MAX_COEFFICIENTS, check_size};
use crate::model::{Atom, Chance, Checked, Condition, Domain, Function, Id, Relation};
use crate::program::{Program, Row};

/// What is to be done with the chance constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Treatment {
    /// As stated; a single condition with a constant normal becomes one row.
    Exact,
    /// As stated, with no shortcut.
    Literal,
    /// Prepared for the worst-case CVaR approximation, which gives up no sample.
    Cvar,
    /// Each condition alone, with an equal share of the risk.
    Bonferroni,
}

pub(crate) fn lower(model: &Checked, treatment: Treatment) -> Result<Problem> {
    let mut program = Program { sense: model.sense, ..Program::default() };
    for (column, &domain) in model.variables.iter().enumerate() {
        program.add_column(model.names.variable(column), domain);
    }
    let problem = Problem { declared: model.variables.len(), ..Problem::convex(program) };
    let mut lowering = Lowering { problem, treatment, chance: 0, losses: HashMap::new(), coefficients: 0 };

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

struct Lowering {
    problem: Problem,
    treatment: Treatment,
    /// The position of the chance constraint that is being lowered.
    chance: usize,
    losses: HashMap<Id, Affine>,
    coefficients: usize,
}

impl Lowering {
    /// Counts coefficients before they are written.
    fn reserve(&mut self, samples: usize, each: usize, origin: Origin) -> Result<()> {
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

    fn guard(&mut self, name: String, slack: Affine, strictness: Strictness) {
        self.problem.guards.push(Guard { row: self.problem.program.rows.len(), chance: self.chance, strictness });
        self.problem.program.rows.push(Row::nonnegative(name, slack));
    }

    fn chance(&mut self, chance: &Chance) -> Result<()> {
        let (name, mut uncertain) = (&chance.label.name, Vec::new());
        for (m, condition) in chance.conditions.iter().enumerate() {
            if condition.slack.normal.is_empty() {
                self.guard(format!("{name}.certain[{m}]"), condition.slack.base.clone(), condition.strictness);
            } else {
                self.reserve(chance.ball.centre.sample_count(), condition.slack.normal.len(), chance.label.origin)?;
                uncertain.push(condition);
            }
        }
        match (self.treatment, uncertain.len()) {
            (_, 0) => Ok(()),
            (Treatment::Bonferroni, count) => uncertain.iter().enumerate().try_for_each(|(m, condition)| {
                self.block(format!("{name}.alone[{m}]"), chance, &[condition], chance.risk / count as f64)
            }),
            _ => self.block(name.clone(), chance, &uncertain, chance.risk),
        }
    }

    fn block(&mut self, name: String, chance: &Chance, conditions: &[&Condition], risk: f64) -> Result<()> {
        let (ball, samples) = (&chance.ball, chance.ball.centre.sample_count());
        let Some(rule) = self.rule(chance, risk) else {
            // Mass can be put anywhere, so only a decision that removes the uncertainty is safe.
            for (m, condition) in conditions.iter().enumerate() {
                self.guard(format!("{name}.certain[{m}]"), condition.slack.base.clone(), condition.strictness);
                let flat = |slope: &Slope| Row::zero(format!("{name}.flat[{m}]"), slope.value.clone());
                self.problem.program.rows.extend(condition.slack.normal.iter().map(flat));
            }
            return Ok(());
        };
        let (dual, mut slacks, mut signatures) = (ball.ground.dual_exponent(), Vec::new(), Vec::<Signature>::new());
        // Under a type-∞ ball, the column that holds each signature's norm.
        let mut lengths = Vec::new();
        for (m, condition) in conditions.iter().enumerate() {
            let normal = &condition.slack.normal;
            let signature = if normal.iter().all(|slope| slope.value.is_constant()) {
                let weight = |s: &Slope| Weight { component: s.component, value: s.value.constant };
                let size = ball.ground.dual_norm(&normal.iter().map(weight).collect::<Vec<_>>());
                Signature { size, entries: vec![Affine::constant(1.0)] }
            } else {
                Signature::new(&ball.ground.dual_entries(normal))
            };
            let mut slack = slack_of(condition, chance, signature.size);
            if ball.reach() > 0.0 && slack.has_constant_normal() {
                slack.offsets.iter_mut().for_each(|offset| *offset -= ball.reach());
            } else if ball.reach() > 0.0 {
                let known = signatures.iter().position(|known| known.matches(&signature));
                if known.is_none() {
                    let (program, name) = (&mut self.problem.program, format!("{name}.length[{m}]"));
                    lengths.push(program.add_column(name.clone(), Domain::NONNEGATIVE));
                    add_norm(program, &name, dual, &signature.entries, &Affine::column(lengths[signatures.len()]));
                    signatures.push(signature);
                }
                slack.base.entries.push(Entry::new(lengths[known.unwrap_or(lengths.len() - 1)], -ball.reach()));
            } else if ball.has_budget() && !signatures.iter().any(|known| known.matches(&signature)) {
                if !signatures.is_empty() && self.treatment != Treatment::Cvar {
                    return Err(unequal_norms(chance));
                }
                signatures.push(signature);
            }
            slacks.push(slack);
        }
        let constant = slacks.iter().all(SampledCondition::has_constant_normal);
        let normals = if constant || !ball.has_budget() {
            Vec::new()
        } else {
            signatures.into_iter().map(|s| s.entries).collect()
        };
        if constant && slacks.len() == 1 && matches!(self.treatment, Treatment::Exact | Treatment::Bonferroni) {
            self.value_at_risk(name, slacks.remove(0), rule);
        } else {
            self.problem.blocks.push(Block {
                name,
                chance: self.chance,
                samples,
                rule,
                conditions: slacks,
                normals,
                dual,
                least_threshold: 0.0,
            });
        }
        Ok(())
    }

    fn rule(&self, chance: &Chance, risk: f64) -> Option<Rule> {
        let (ball, samples) = (&chance.ball, chance.ball.centre.sample_count());
        let tail = Tail::new(risk, samples);
        if ball.has_budget() {
            return Some(Rule::Budget { tail, budget: ball.radius * samples as f64 });
        }
        let allowed = ball.allowance(risk)?;
        Some(match ball.geometry {
            _ if self.treatment != Treatment::Cvar || allowed == 0 => Rule::Count { allowed },
            Geometry::Divergence(_) => {
                Rule::Budget { tail: Tail::new(allowed as f64 / samples as f64, samples), budget: 0.0 }
            }
            _ => Rule::Budget { tail, budget: 0.0 },
        })
    }

    /// One condition with a constant normal only asks that its base reach the worst-case value-at-risk.
    fn value_at_risk(&mut self, name: String, slack: SampledCondition, rule: Rule) {
        let (level, strictness) = match rule {
            Rule::Count { allowed } => (slack.highest(allowed + 1)[allowed].height, slack.strictness),
            Rule::Budget { tail, budget } => {
                let mut heights: Vec<f64> = slack.offsets.iter().map(|offset| -offset).collect();
                (level_withstanding(&mut heights, tail, budget), Strictness::Weak)
            }
        };
        self.guard(name, Affine { constant: -level, ..slack.base }, strictness);
    }
}

/// Puts the samples into a condition, and divides it by `size`.
fn slack_of(condition: &Condition, chance: &Chance, size: f64) -> SampledCondition {
    let (form, vector) = (&condition.slack, &chance.ball.centre);
    let samples = vector.sample_count();
    let mut offsets = vec![form.base.constant; samples];
    for slope in form.normal.iter().filter(|slope| slope.value.constant != 0.0) {
        let values = vector.column(slope.component);
        offsets.iter_mut().zip(values).for_each(|(offset, value)| *offset += slope.value.constant * value);
    }
    offsets.iter_mut().for_each(|offset| *offset /= size);

    // The features are the variables themselves or the slopes, whichever are fewer.
    let slopes: Vec<_> = form.normal.iter().filter(|slope| !slope.value.is_constant()).collect();
    let mut columns: Vec<usize> = slopes.iter().flat_map(|s| &s.value.entries).map(|entry| entry.column).collect();
    columns.sort_unstable();
    columns.dedup();
    let by_column = columns.len() <= slopes.len();
    let features: Vec<Affine> = match by_column {
        true => columns.iter().map(|&column| Affine::column(column)).collect(),
        false => slopes.iter().map(|slope| Affine { constant: 0.0, ..slope.value.clone() }).collect(),
    };
    let mut loads = vec![0.0; samples * features.len()];
    for (position, slope) in slopes.iter().enumerate() {
        let mut add = |feature: usize, factor: f64| {
            let targets = loads[feature..].iter_mut().step_by(features.len());
            targets.zip(vector.column(slope.component)).for_each(|(load, value)| *load += factor * value / size);
        };
        match by_column {
            true => slope.value.entries.iter().for_each(|e| add(columns.partition_point(|&c| c < e.column), e.value)),
            false => add(position, 1.0),
        }
    }
    let base = Affine { constant: 0.0, ..form.base.times(size.recip()) };
    SampledCondition { base, features, loads, offsets, strictness: condition.strictness }
}

fn unequal_norms(chance: &Chance) -> Error {
    let message = format!(
        "{} is a joint constraint whose conditions multiply the random vector by decisions in different ways, so their \
         normals need not share one dual norm, and no exact reformulation applies. `Method::Cvar` and \
         `Method::Bonferroni` give a decision that is certified safe, and `over wasserstein_inf(..)` is solved exactly",
        chance.label.name
    );
    Error::Unsupported { message, location: chance.label.origin }
}
