//! Relaxations of a model, whose bounds hold for it.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::options::Method;
use super::rounds::bound_by_rounds;
use super::route::solve_with_options;
use super::solution::Solution;
use super::start::Start;
use crate::clock::Clock;
use crate::expr::{Affine, Entry, Form, Slope};
use crate::model::{Atom, Chance, Checked, Domain, Loss, Names, Relation, Stage, StageRow};
use crate::plugin::Plugin;
use crate::recourse::{Expansion, Purpose};
use crate::search::{Bound, Context, SearchOptions};

/// The bound of a conservative answer is given this long, or as long as its solve took if the limit leaves that.
const LEAST_TIME: Duration = Duration::from_millis(500);

pub(super) const PERFECT_INFORMATION: &str = "bound the model by its perfect information relaxation";

/// What the exact method proves of a model's cost in the time that it has, starting from a decision.
pub(super) fn bound_of(model: Checked, start: Option<Vec<f64>>, options: &SearchOptions, clock: &Clock) -> Bound {
    let model = Arc::new(model);
    match Expansion::of(&model, Purpose::Search, clock) {
        Ok(Some(own)) if own.generates_conditions() && own.caveats.is_empty() => {
            bound_by_rounds(own, options, clock, start)
        }
        _ => solve_with_options(&model, Method::Exact, options, clock, Start { decision: start, earlier: None })
            .map_or(Bound::NONE, |own| own.cost_bound()),
    }
}

/// The *perfect information* relaxation, if it says anything: each product of a variable and a component becomes a
/// second-stage variable, which may take any value once ξ is known. What a decision rule does is one such choice.
pub(super) fn with_perfect_information(model: &Checked, context: &Context, method: Method) -> Option<Checked> {
    if method != Method::Exact || !context.problem.varies() {
        return None;
    }
    let relaxed: Vec<Option<Chance>> = model.chances.iter().map(with_free_products).collect();
    (relaxed.iter().any(Option::is_some) && context.uses(Plugin::PerfectInformation)).then(|| {
        let chances = relaxed.into_iter().zip(&model.chances).map(|(own, stated)| own.unwrap_or(stated.clone()));
        Checked { chances: chances.collect(), ..model.clone() }
    })
}

/// There is none unless some product helps one condition and harms another, for otherwise it could meet them all.
fn with_free_products(chance: &Chance) -> Option<Chance> {
    let (mut products, mut rows, mut conditions) = (BTreeMap::new(), Vec::new(), Vec::new());
    for condition in &chance.conditions {
        let (mut own, mut normal) = (Vec::new(), Vec::new());
        for Slope { component, value } in &condition.slack.normal {
            for entry in &value.entries {
                let next = products.len();
                own.push(Entry::new(*products.entry([entry.column, *component]).or_insert(next), entry.value));
            }
            let constant = Slope { component: *component, value: Affine::constant(value.constant) };
            normal.extend((value.constant != 0.0).then_some(constant));
        }
        if own.is_empty() {
            conditions.push(condition.clone());
        } else {
            let rest = Form { base: condition.slack.base.clone(), normal };
            rows.push(StageRow { own: Affine::new(own, 0.0), rest, relation: Relation::AtLeast });
        }
    }
    let (entries, mut helps) = (|| rows.iter().flat_map(|row| &row.own.entries), vec![false; products.len()]);
    entries().for_each(|entry| helps[entry.column] |= entry.value > 0.0);
    if chance.ball.law().is_some() || !entries().any(|entry| entry.value < 0.0 && helps[entry.column]) {
        return None;
    }
    let (mut names, mut ball) = (Names::default(), chance.ball.clone());
    names.add_helpers(&chance.label, 0..products.len());
    let stage = Stage { variables: vec![Domain::FREE; products.len()], names, rows, cost: Affine::default() };
    // A large second stage is exact in the 1-norm, whose ball lies within that of any other.
    ball.ground = ball.ground.bounded_by_one_norm(1, ball.centre.dim());
    Some(Chance { conditions, recourse: Some(Arc::new(stage)), ball, ..chance.clone() })
}

/// Over a set of moments, each condition must at least keep to the whole risk. Of a support, nothing is known.
fn one_by_one(chance: Chance) -> Vec<Chance> {
    match chance.ball.law() {
        None => vec![chance],
        Some(_) if chance.why_support_is_ignored(Method::Exact).is_some() => Vec::new(),
        Some(_) => {
            let without = Chance { conditions: Vec::new(), ..chance };
            chance.conditions.into_iter().map(|own| Chance { conditions: vec![own], ..without.clone() }).collect()
        }
    }
}

/// A bound that is worked out when it is first asked for, so that an approximation stays as fast as it is.
pub(super) struct LazyBound {
    options: SearchOptions,
    bound: OnceLock<Bound>,
}

impl Solution {
    /// Provides for a bound, if what was solved asks more than the model does.
    pub(super) fn with_lazy_bound(self, options: &SearchOptions) -> Self {
        let is_restricted = self.method().is_approximation() && !self.model.chances.is_empty()
            || !self.caveats().is_empty()
            || self.model.chances.iter().any(Chance::shares_its_risk)
            || (0..self.model.chances.len()).any(|position| self.why_support_is_ignored(position).is_some());
        let lazy = || Arc::new(LazyBound { options: options.apart(), bound: OnceLock::new() });
        Self { relaxed: (is_restricted && self.outcome.bound.is_none()).then(lazy), ..self }
    }

    /// There is none while the limits that the user has put on this solution leave no time.
    pub(super) fn relaxed(&self) -> Option<Bound> {
        let lazy = self.relaxed.as_ref().filter(|lazy| lazy.bound.get().is_some() || !self.limits.clock().is_up())?;
        Some(*lazy.bound.get_or_init(|| self.bound_by_relaxation(&lazy.options)))
    }

    /// The exact method gives one, once the balls that it cannot take as they are have shrunk to their samples.
    fn bound_by_relaxation(&self, options: &SearchOptions) -> Bound {
        let (mut model, has_caveats) = (Checked::clone(&self.model), !self.caveats().is_empty());
        for (position, chance) in model.chances.iter_mut().enumerate() {
            let is_ignored = self.searched().model.chances[position].why_support_is_ignored(Method::Exact).is_some();
            if is_ignored || has_caveats && chance.recourse.is_some() {
                chance.ball.radius = 0.0;
            }
        }
        model.chances = model.chances.into_iter().flat_map(one_by_one).collect();
        let rows = model.constraints.iter_mut().flat_map(|family| &mut family.rows).map(|row| &mut row.function);
        for term in rows.chain([&mut model.objective]).flat_map(|function| &mut function.atoms) {
            if let Atom::Loss(loss) = &mut term.atom
                && has_caveats
                && !loss.is_plain()
            {
                *loss = Arc::new(Loss { radius: 0.0, ..Loss::clone(loss) });
            }
        }
        let left = self.limits.of_solve.map_or(self.time, |limit| limit.saturating_sub(self.time));
        let clock = self.limits.clock().within(self.time.min(left).max(LEAST_TIME));
        bound_of(model, Some(self.decision.clone()), options, &clock)
    }
}
