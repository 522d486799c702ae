//! A decision's canonical point, and whether a node holds it. Both follow the definitions, and not the search's code.

use crate::ambiguity::p_norm;
use crate::expr::{Entry, Interval};
use crate::program::{ConeShape, Program};
use crate::reformulate::{Block, Facing, Fate, Gauge, Rule};
use crate::search::lp::{BlockColumns, OuterCone};
use crate::search::node::{BlockView, Node};
use crate::search::state::Context;

pub(crate) const TOLERANCE: f64 = 1e-7;

/// A value for each of the base LP's columns, or NaN where the decision does not settle it. There is none unless the
/// decision meets the blocks once every slack is raised by `grace`.
pub(crate) fn canonical_point(context: &Context, decision: &[f64], grace: f64) -> Option<Vec<f64>> {
    let (problem, base_lp) = (context.problem, &context.base_lp);
    let mut point = decision.to_vec();
    point.resize(base_lp.width, f64::NAN);
    for column in (decision.len()..problem.program.columns.len()).rev() {
        point[column] = least_value(&problem.program, column, &point);
    }
    problem.complete(&mut point);
    for (block, columns) in problem.blocks.iter().zip(&base_lp.blocks) {
        complete_block(&problem.program, block, columns, grace, &mut point)?;
    }
    for cone in &base_lp.cones {
        if let OuterCone::Shares(shares) = cone {
            shares.complete(&mut point);
        }
    }
    Some(point)
}

/// The least that a column must be to cover the rows and cones whose other columns are known.
fn least_value(program: &Program, column: usize, point: &[f64]) -> f64 {
    let by_rows = program.rows.iter().filter_map(|row| {
        let own = row.entries.iter().find(|entry| entry.column == column && entry.value > 0.0)?;
        let others = row.entries.iter().filter(|entry| entry.column != column);
        Some((row.lower - others.map(|entry| entry.value * point[entry.column]).sum::<f64>()) / own.value)
    });
    let by_cones = program.cones.iter().filter_map(|cone| {
        let entries: Vec<f64> = cone.entries.iter().map(|entry| entry.at(point)).collect();
        match (&cone.shape, &cone.bound.entries[..]) {
            (ConeShape::Norm(p), &[Entry { column: own, value }]) if own == column => {
                Some(p_norm(*p, &entries) / value)
            }
            (ConeShape::Squares, &[Entry { column: own, value }]) if own == column => {
                Some(p_norm(2.0, &entries).powi(2) / value)
            }
            _ => None,
        }
    });
    let least = by_rows.chain(by_cones).fold(program.columns[column].domain.lower, f64::max);
    if least.is_finite() { least } else { f64::NAN }
}

fn complete_block(
    program: &Program,
    block: &Block,
    columns: &BlockColumns,
    grace: f64,
    point: &mut [f64],
) -> Option<()> {
    let slacks: Vec<f64> = block.slacks(point).into_iter().map(|slack| slack + grace).collect();
    let (count, length) = (unsafe_mass(block, &slacks), block.length(point));
    let threshold = match block.rule {
        Rule::Count { allowed } => (count <= allowed).then_some(0.0)?,
        Rule::Budget { tail, budget } => {
            let costs: Vec<f64> = slacks.iter().map(|&slack| block.cost(slack)).collect();
            block.length_costing(least_threshold(block, &costs, tail.mass(), budget * length)?)
        }
    };
    (point[columns.threshold], point[columns.length]) = (threshold, length);
    (point[columns.count], point[columns.product]) = (count, threshold * count);
    columns.spare.iter().for_each(|&spare| point[spare] = 0.0);
    for bundle in &block.bundles {
        let (condition, least) = (&block.conditions[bundle.condition], program.columns[bundle.cover].domain.lower);
        let facing = Facing::new(condition, block.dual, point, 1.0);
        let base = |i: usize| facing.needed(i, slacks[i].min(threshold)) - condition.offsets[i];
        let kept = (0..block.samples).filter(|&i| slacks[i] >= 0.0);
        point[bundle.cover] = kept.map(|i| base(i) / condition.base.entries[0].value).fold(least, f64::max);
    }
    for (condition, own) in block.conditions.iter().zip(&columns.conditions) {
        let facing = Facing::new(condition, block.dual, point, 1.0);
        own.mixing_set().iter().for_each(|mixing_set| point[mixing_set.level] = facing.base - threshold);
        own.length.iter().for_each(|&length| point[length] = facing.length);
    }
    for (sample, &slack) in slacks.iter().enumerate() {
        point[columns.given_up(sample)] = f64::from(slack < 0.0);
        point[columns.shortfall(sample)] = if slack < 0.0 { 0.0 } else { (threshold - slack).max(0.0) };
    }
    if let (Some(excess), Rule::Budget { tail, budget }) = (columns.excess, block.rule) {
        // At the least threshold, nothing of the budget is left.
        let short: f64 = (0..block.samples).map(|i| block.masses.of(i) * point[columns.shortfall(i)]).sum();
        point[excess] = (tail.mass() - count) * threshold - short - budget;
    }
    Some(())
}

pub(crate) fn unsafe_mass(block: &Block, slacks: &[f64]) -> f64 {
    (0..slacks.len()).filter(|&i| slacks[i] < 0.0).map(|i| block.masses.of(i)).sum()
}

/// The least `t` with `εN·t − Σ mass·(t − slack⁺)⁺ ≥ need`. That function is linear between one slack and the next.
pub(crate) fn least_threshold(block: &Block, slacks: &[f64], tail: f64, need: f64) -> Option<f64> {
    if need == 0.0 {
        return (unsafe_mass(block, slacks) < tail).then_some(0.0);
    }
    let mut clipped: Vec<_> =
        slacks.iter().enumerate().map(|(i, slack)| (slack.max(0.0), block.masses.of(i))).collect();
    clipped.sort_by(|a, b| a.0.total_cmp(&b.0));
    let rise = |below: usize| tail - clipped[..below].iter().map(|own| own.1).sum::<f64>();
    let threshold = |below: usize| (need - clipped[..below].iter().map(|own| own.0 * own.1).sum::<f64>()) / rise(below);
    let below = (0..).take_while(|&below| rise(below) > 0.0).find(|&below| threshold(below) <= clipped[below].0)?;
    Some(threshold(below))
}

/// Whether a canonical point agrees with all that a node says, but for its bound.
pub(crate) fn holds(context: &Context, node: &Node, point: &[f64], tolerance: f64) -> bool {
    let within = |range: Interval, value: f64| {
        let room = tolerance * value.abs().max(1.0);
        value.is_nan() || range.lower - room <= value && value <= range.upper + room
    };
    node.views(context).all(|view| block_holds(view, point, within))
        && node.narrowed().iter().all(|own| within(own.range, own.quantity.expression(context).at(point)))
        && node.rows.iter().all(|cut| within(Interval::NONNEGATIVE, cut.row.at(point)))
}

fn block_holds(view: BlockView, point: &[f64], within: impl Fn(Interval, f64) -> bool) -> bool {
    let BlockView { block, columns, state, .. } = view;
    let (threshold, given_up) = (point[columns.threshold], |sample| point[columns.given_up(sample)] == 1.0);
    let weight = |m: usize| match block.conditions[m].gauge {
        Gauge::Boxed(_) => 0.0,
        _ => Facing::new(&block.conditions[m], block.dual, point, 1.0).length,
    };
    let room = |m: usize, sample: usize| block.conditions[m].of(sample, []).at(point) - weight(m) * threshold;
    let fates = (0..block.samples).all(|i| state.fates[i] != if given_up(i) { Fate::Kept } else { Fate::GivenUp });
    let levels = state.levels.iter().zip(&state.quantiles).all(|(level, &quantile)| {
        let base = block.conditions[level.condition].base.at(point);
        let value = level.sample.map_or(base - threshold, |sample| room(level.condition, sample));
        let paid = |sample| weight(level.condition) * point[columns.shortfall(sample)];
        let mut kept = level.steps.iter().filter(|step| !given_up(step.sample));
        within(Interval::at_least(quantile), value)
            && within(Interval::at_least(state.least_bases[level.condition]), base)
            && within(state.level_ranges[level.condition], value)
            && kept.all(|step| within(Interval::at_least(step.height), value + paid(step.sample)))
    });
    let without_level = (0..block.conditions.len()).filter(|&m| columns.conditions[m].has_levels()).all(|m| {
        let has_level = |sample| state.levels[state.levels_of(m)].iter().any(|level| level.sample == Some(sample));
        (0..block.samples).all(|sample| has_level(sample) || within(Interval::NONNEGATIVE, room(m, sample)))
    });
    let mut lengths = state.lengths.iter().zip(&columns.conditions);
    (fates && levels && without_level)
        && lengths.all(|(range, own)| own.length.is_none_or(|at| within(*range, point[at])))
        && within(state.window, threshold)
        && within(Interval::new(state.counts.fewest, state.counts.most), point[columns.count])
        && within(Interval::at_least(state.least_length), point[columns.length])
}
