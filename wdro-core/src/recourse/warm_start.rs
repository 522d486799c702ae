//! A warm start for Benders' method: one tree that finds the cuts which a model with integers needs, so that few exact
//! solves are left to do.
//!
//! Each condition alone puts a quantile bound under its base, and SCIP's tree is given those rows, and the optimality
//! cuts, as its points break them. That shows it fractional points too, which whole solves never do. As a rule nothing
//! is believed of it, and it only proposes a decision. But with many integers and only optimality cuts, a second tree
//! would do the same work again, so there its bound is taken, as SCIP's word.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::costs::{CostPool, Means, Rigour, Valuation};
use super::cut_pool::{CutPool, Finding};
use super::examination::Effort;
use super::expansion::Expansion;
use super::recourse_lp::RecourseLp;
use crate::ambiguity::{Tail, level_withstanding};
use crate::clock::{Cancel, Clock};
use crate::data::ranked;
use crate::error::Result;
use crate::expr::{Affine, Entry, Form};
use crate::limits::FEW_INTEGERS;
use crate::model::{Chance, Domain, Kind};
use crate::program::{Column, Program};
use crate::reformulate::{Target, Treatment, lower};
use crate::scip::{
    Care, Dependence, Focus, Handler, MipOutcome, MipSettings, MipStatus, Pace, Validity, solve_with_handler,
};
use crate::search::{Bound, SearchOptions, is_too_wide};
use crate::tolerance::{SCIP_VIOLATION, VAST_INTEGER};

const AT_A_FRACTIONAL_POINT: Effort = Effort { most: 4, more: 4, is_in_full: false };
const AT_A_WHOLE_POINT: Effort = Effort { most: usize::MAX, more: 4, is_in_full: false };
/// How often the way from a safe point to the LP's is halved, before that is examined itself.
const STEPS: usize = 3;
/// It gives up once so many points have met every quantile bound and yet been unsafe.
const MOST_MISSES: usize = 20;
/// The sizes of a row's largest coefficient that need no scaling.
const ORDINARY: RangeInclusive<f64> = 1e-3..=1e9;

struct WarmStart<'a> {
    program: &'a Program,
    watches: Vec<Watch<'a>>,
    cost_pools: &'a mut [CostPool],
    means: Means<'a>,
    gap: f64,
    clock: Clock,
    give_up: Cancel,
    misses: usize,
    /// The bits of the whole points that have been examined.
    seen: BTreeSet<Vec<u64>>,
    best: Option<Vec<f64>>,
    is_best_shared: bool,
    /// The last fractional point that seemed safe.
    inside: Option<Vec<f64>>,
}

struct Watch<'a> {
    cut_pool: &'a mut CutPool,
    recourse_lp: RecourseLp<'a>,
    /// One for each condition, not negative at any decision.
    quantiles: Vec<Affine>,
}

pub(crate) struct Warmed {
    /// The best point that is safe for the second stages.
    pub point: Option<Vec<f64>>,
    /// On the objective times its sense's sign.
    pub bound: Bound,
}

/// Adds conditions and cuts to the pools. It leaves a fifth of the time.
pub(crate) fn warm_start(expansion: &mut Expansion, options: &SearchOptions, means: Means) -> Result<Warmed> {
    let mut model = expansion.model();
    let is_watched = |cut_pool: &&mut CutPool| !cut_pool.is_listed() && cut_pool.stage.has_constant_normals();
    let cut_pools: Vec<&mut CutPool> = expansion.cut_pools.values_mut().filter(is_watched).collect();

    model.chances.clear();
    let mut program = lower(&model, Treatment::Exact, Target::Program)?.program;
    program.objective = program.objective.times(std::mem::take(&mut program.sense).sign());
    program.cones.retain(|cone| cone.is_quadratic());

    let sources: Vec<_> =
        cut_pools.iter().map(|cut_pool| (cut_pool.stage.clone(), cut_pool.chance.ball.centre.clone())).collect();
    let (ones, mut watches) = (vec![1.0; program.columns.len()], Vec::new());
    for (cut_pool, (stage, samples)) in cut_pools.into_iter().zip(&sources) {
        watches.push(Watch { cut_pool, recourse_lp: RecourseLp::new(stage, samples, &ones)?, quantiles: Vec::new() });
    }
    let give_up = Cancel::new();
    let clock = means.clock.all_but(5).or_on(give_up.clone());
    let (gap, parameters, tally) = (options.gap, &options.parameters[..], &*options.tally);
    let settings = MipSettings {
        gap,
        care: Care::Usual,
        pace: Pace::Patient,
        limit: f64::INFINITY,
        log: options.log,
        parameters,
        clock: &clock,
        tally,
    };
    let (seen, clock) = (BTreeSet::new(), clock.clone());
    let mut warm_start = WarmStart {
        program: &program,
        watches,
        cost_pools: &mut expansion.cost_pools,
        means,
        gap,
        clock,
        give_up,
        misses: 0,
        seen,
        best: None,
        is_best_shared: true,
        inside: None,
    };
    // Whatever has gone wrong here will show again in the solves that follow, if it matters.
    let outcome = solve_with_handler(&program, &settings, &mut warm_start).ok();
    let is_proof =
        |own: &MipOutcome| matches!(own.status, MipStatus::Finished | MipStatus::Stopped) && warm_start.can_prove();
    let bound = outcome.filter(is_proof).map_or(Bound::NONE, |own| Bound::trusted(own.bound.min(warm_start.limit())));
    Ok(Warmed { point: warm_start.best, bound })
}

/// The row that a condition with a constant normal asks for, were it the only one. A ball of higher order asks more.
fn quantile(chance: &Chance, slack: &Form) -> Affine {
    let (ball, samples) = (&chance.ball, chance.ball.centre.sample_count());
    if slack.normal.iter().any(|slope| !slope.value.is_constant()) {
        return Affine::default();
    }
    let random = Form { base: Affine::default(), normal: slack.normal.clone() };
    let slacks = ranked((0..samples).map(|sample| random.at(&[], &ball.centre, sample)));
    let (masses, length) = (ball.masses(), ball.ground.steepness(slack));
    let level = if ball.has_budget() && !ball.ground.order().is_higher() && length > 0.0 {
        level_withstanding(slacks, masses, Tail::new(chance.risk, masses).mass(), ball.budget() * length)
    } else {
        ball.reach() * length - masses.quantile(slacks, ball.allowance(chance.risk).unwrap_or(0.0))
    };
    Affine { constant: slack.base.constant - level, ..slack.base.clone() }
}

/// A row `≥ 0` with the same whole points, in which no integer gives more than is needed. Its largest coefficient is 1.
fn tightened(mut row: Affine, program: &Program) -> Affine {
    let domain = |column: usize| -> Domain { program.columns[column].domain.rounded() };
    let needed = -row.range(|column| domain(column).range()).lower;
    for entry in row.entries.iter_mut().filter(|entry| domain(entry.column).kind == Kind::Integer) {
        if 0.0 < needed && needed < entry.value.abs() {
            let (value, own) = (needed.copysign(entry.value), domain(entry.column));
            row.constant += (entry.value - value) * if value > 0.0 { own.lower } else { own.upper };
            entry.value = value;
        }
    }
    let largest = row.entries.iter().map(|entry| entry.value.abs()).reduce(f64::max);
    row.times(largest.unwrap_or(1.0).recip())
}

impl WarmStart<'_> {
    /// The program is in the user's units, so SCIP's tolerances carry it only if those are ordinary.
    fn can_prove(&self) -> bool {
        let Program { columns, rows, objective, cones, .. } = self.program;
        let integers = || columns.iter().map(|own| own.domain).filter(|own| own.kind == Kind::Integer);
        let is_ordinary = |entries: &[Entry]| {
            let largest = entries.iter().map(|entry| entry.value.abs()).reduce(f64::max);
            largest.is_none_or(|largest| ORDINARY.contains(&largest)) && !is_too_wide(entries)
        };
        let cuts = self.cost_pools.iter().flat_map(|pool| &pool.cuts).chain([objective]).map(|own| &own.entries);
        self.watches.is_empty()
            && self.misses == 0
            && cones.is_empty()
            && (1.0..*ORDINARY.end()).contains(&self.limit().abs())
            && integers().count() > FEW_INTEGERS
            && integers().all(|own| own.range().magnitude() < VAST_INTEGER)
            && rows.iter().map(|row| &row.entries).chain(cuts).all(|entries| is_ordinary(entries))
    }

    /// Whether a point is safe for every second stage.
    fn examine(&mut self, point: &[f64], effort: Effort) -> Result<bool> {
        let mut is_safe = true;
        for Watch { cut_pool, recourse_lp, .. } in &mut self.watches {
            is_safe &= cut_pool.examine_with(recourse_lp, point, effort, &self.clock)? == Finding::Safe;
        }
        Ok(is_safe)
    }

    /// The quantile bounds and the optimality cuts that a point breaks.
    fn broken_rows(&mut self, point: &[f64]) -> Vec<Affine> {
        for Watch { cut_pool, quantiles, .. } in &mut self.watches {
            let new = &cut_pool.chance.conditions[quantiles.len()..];
            quantiles.extend(new.iter().map(|own| tightened(quantile(&cut_pool.chance, &own.slack), self.program)));
        }
        let is_broken = |row: &&Affine| row.at(point) < -SCIP_VIOLATION * row.constant.abs().max(1.0);
        let cuts = self.cost_pools.iter().flat_map(|pool| &pool.cuts);
        self.watches.iter().flat_map(|watch| &watch.quantiles).chain(cuts).filter(is_broken).cloned().collect()
    }

    /// Returns whether the point has been cut off.
    fn cut(&mut self, focus: &mut Focus<()>, point: &[f64]) -> Result<bool> {
        let rows = self.broken_rows(point);
        rows.iter().try_for_each(|row| focus.cut(row, Validity::Everywhere))?;
        Ok(!rows.is_empty())
    }

    /// Only points that cost less are of interest.
    fn limit(&self) -> f64 {
        let cost = self.best.as_ref().map(|best| self.program.objective.at(best));
        cost.map_or(f64::INFINITY, |cost| cost - self.gap.max(SCIP_VIOLATION) * cost.abs())
    }
}

impl Handler for WarmStart<'_> {
    type Note = ();

    fn dependence(&self) -> Dependence {
        let stages = self.watches.iter().flat_map(|watch| &watch.cut_pool.stage.rows).map(|row| &row.rest);
        let conditions = self.watches.iter().flat_map(|watch| &watch.cut_pool.chance.conditions).map(|own| &own.slack);
        let mut direct: BTreeSet<usize> =
            stages.chain(conditions).flat_map(|form| &form.base.entries).map(|entry| entry.column).collect();
        direct.extend(self.cost_pools.iter().flat_map(CostPool::columns));
        Dependence { direct: direct.into_iter().collect(), through_rows: Vec::new() }
    }

    fn propagate(&mut self, _: &mut Focus<()>) -> Result<()> {
        Ok(())
    }

    fn separate(&mut self, focus: &mut Focus<()>) -> Result<()> {
        let Some(point) = focus.point() else { return Ok(()) };
        if self.cut(focus, &point)? || focus.depth() > 0 {
            return Ok(());
        }
        // A point part of the way from a safe one breaks fewer conditions, and those that it does are the ones that
        // matter.
        for _ in 0..STEPS {
            let Some(inside) = self.inside.as_ref().or(self.best.as_ref()) else { break };
            let between: Vec<f64> = inside.iter().zip(&point).map(|(inside, own)| inside.midpoint(*own)).collect();
            self.examine(&between, AT_A_FRACTIONAL_POINT)?;
            if self.cut(focus, &point)? {
                return Ok(());
            }
            self.inside = Some(between);
        }
        self.examine(&point, AT_A_FRACTIONAL_POINT)?;
        CostPool::examine_all(self.cost_pools, &mut point.clone(), Rigour::Estimate, self.means)?;
        self.cut(focus, &point).map(drop)
    }

    fn branch(&mut self, _: &mut Focus<()>) -> Result<()> {
        Ok(())
    }

    fn enforce(&mut self, focus: &mut Focus<()>) -> Result<()> {
        if let Some(point) = focus.point() {
            self.consider(&point)?;
            if self.cut(focus, &point)? {
                return Ok(());
            }
            self.improve(focus)?;
            self.misses += usize::from(self.program.objective.at(&point) < self.limit());
        } else {
            self.misses += 1;
        }
        if self.misses > MOST_MISSES {
            self.give_up.cancel();
        }
        focus.close();
        Ok(())
    }

    fn consider(&mut self, point: &[f64]) -> Result<()> {
        let whole = |(value, column): (&f64, &Column)| {
            if column.domain.kind == Kind::Integer { value.round() } else { *value }
        };
        let point: Vec<f64> = point.iter().zip(&self.program.columns).map(whole).collect();
        let is_promising = self.program.objective.at(&point) < self.limit() && self.broken_rows(&point).is_empty();
        if !is_promising
            || !self.seen.insert(point.iter().map(|value| value.to_bits()).collect())
            || !self.examine(&point, AT_A_WHOLE_POINT)?
        {
            return Ok(());
        }
        let mut best = None;
        for rigour in [Rigour::Estimate, Rigour::Certificate] {
            let mut valued = point.clone();
            let valuation = CostPool::examine_all(self.cost_pools, &mut valued, rigour, self.means)?;
            best = Some(valued)
                .filter(|own| valuation != Valuation::Infeasible && self.program.objective.at(own) < self.limit());
            if best.is_none() || valuation == Valuation::Certified {
                break;
            }
        }
        if best.is_some() {
            (self.best, self.is_best_shared) = (best, false);
        }
        Ok(())
    }

    fn improve(&mut self, focus: &mut Focus<()>) -> Result<()> {
        match &self.best {
            Some(best) if !std::mem::replace(&mut self.is_best_shared, true) => focus.adopt(best, self.limit()),
            _ => Ok(()),
        }
    }
}
