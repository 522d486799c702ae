//! From one chance constraint to a block, or to plain rows where those will do.

use std::collections::HashSet;

use super::abbreviations::SHORT;
use super::condition::{Gauge, Highest, SampledCondition};
use super::convex::add_norm;
use super::indicator::Indicator;
use super::lower::{Lowering, Target, Treatment};
use super::parallel::{Bundle, Parallel};
use super::problem::{Block, Guard, Rule};
use super::sampling::{rooms, sampled};
use super::shared_norm::Signature;
use crate::ambiguity::{Adversary, Ball, Order, Strictness, SupportBox, Tail, Weight};

use crate::expr::{Affine, Entry, Interval, Slope};
use crate::limits::FEW_INTEGERS;
use crate::model::{Chance, Condition, Domain, Kind};
use crate::program::Row;
use crate::tolerance::SAFETY;

/// A condition, and its normal in a form that can be compared.
struct Signed {
    condition: SampledCondition,
    signature: Signature,
}

impl Lowering {
    pub fn chance(&mut self, chance: &Chance) {
        let (name, mut uncertain) = (&chance.label.name, Vec::new());
        for (m, condition) in chance.conditions.iter().enumerate() {
            if condition.slack.normal.is_empty() {
                self.guard(format!("{name}.certain[{m}]"), condition.slack.base.clone(), condition.strictness);
            } else if !self.cannot_fail(condition, &chance.ball) {
                uncertain.push(condition);
            }
        }
        match (self.treatment, uncertain.len()) {
            (_, 0) => {}
            (_, count) if let Some(law) = chance.ball.law() => {
                let score = law.score(chance.risk / count as f64);
                for (m, condition) in uncertain.iter().enumerate() {
                    self.with_score(format!("{name}.alone[{m}]"), condition, &chance.ball.centre, score);
                }
            }
            (Treatment::Bonferroni, count) => uncertain.iter().enumerate().for_each(|(m, condition)| {
                self.block(format!("{name}.alone[{m}]"), &chance.ball, &[condition], chance.risk / count as f64);
            }),
            _ => self.block(name.clone(), &chance.ball, &uncertain, chance.risk),
        }
    }

    /// Whether a condition holds throughout the box of the support, whatever the decision, as one that repeats a box
    /// face does.
    fn cannot_fail(&self, Condition { slack, strictness, .. }: &Condition, ball: &Ball) -> bool {
        let (Some(support_box), Strictness::Weak) = (&ball.support_box, strictness) else { return false };
        let range = |affine: &Affine| affine.range(|column| self.problem.program.columns[column].domain.range());
        let least = |slope: &Slope| {
            let (rates, sides) = (range(&slope.value), support_box.sides(slope.component));
            sides.times(rates.lower).lower.min(sides.times(rates.upper).lower)
        };
        slack.normal.iter().map(least).sum::<f64>() + range(&slack.base).lower >= 0.0
    }

    pub(super) fn guard(&mut self, name: String, slack: Affine, strictness: Strictness) {
        self.problem.guards.push(Guard { row: self.problem.program.rows.len(), chance: self.chance, strictness });
        self.problem.program.rows.push(Row::nonnegative(name, slack));
    }

    fn takes_shortcuts(&self) -> bool {
        matches!(self.treatment, Treatment::Exact | Treatment::Bonferroni)
    }

    /// The CVaR approximation of any order is one of order 1.
    fn order(&self, ball: &Ball) -> Order {
        if ball.has_budget() && self.treatment != Treatment::Cvar { ball.ground.order() } else { Order::ONE }
    }

    fn support_box<'a>(&self, ball: &'a Ball) -> Option<&'a SupportBox> {
        ball.support_box.as_deref().filter(|_| self.takes_shortcuts() && self.target != Target::Program)
    }

    fn block(&mut self, name: String, ball: &Ball, conditions: &[&Condition], risk: f64) {
        let Some(rule) = self.rule(ball, conditions, risk) else {
            return conditions.iter().enumerate().for_each(|(m, condition)| self.everywhere(&name, m, ball, condition));
        };
        let (groups, mut signed, mut bundles) = (self.parallel(ball, conditions), Vec::new(), Vec::new());
        let merged: HashSet<usize> = groups.iter().flat_map(|group| group.positions.iter().copied()).collect();
        for group in groups {
            let cover = self.problem.program.add_column(format!("{name}.cover[{}]", bundles.len()), Domain::FREE);
            signed.push(self.signed(&group.merged(cover), ball, rule));
            bundles.push(Bundle { condition: bundles.len(), cover, members: group.members });
        }
        let others = (0..conditions.len()).filter(|position| !merged.contains(position));
        signed.extend(others.map(|position| self.signed(conditions[position], ball, rule)));
        let mut normals = Vec::new();
        if ball.reach() > 0.0 {
            self.absorb_reach(&name, ball, &mut signed);
        } else if ball.has_budget() {
            if let ([_, _, ..], []) = (conditions, &bundles[..]) {
                self.replace_box(&name, ball, rule, conditions, &mut signed);
            }
            normals = self.shared_normals(&mut signed, self.order(ball));
        }

        let mut conditions: Vec<SampledCondition> = signed.into_iter().map(|signed| signed.condition).collect();
        // The exact search bounds each term by its own variables, and writes few of the rows.
        if self.treatment == Treatment::Cvar && conditions.iter().any(|own| own.features.len() > SHORT) {
            let of_conditions = conditions.iter_mut().flat_map(|own| own.features.iter_mut().chain([&mut own.base]));
            for (k, term) in of_conditions.chain(normals.iter_mut().flatten()).enumerate() {
                self.abbreviations.shorten(&mut self.problem.program, term, || format!("{name}.term[{k}]"));
            }
        }
        bundles.iter().for_each(|bundle| self.confine(bundle.cover, &conditions[bundle.condition], ball, rule));
        match &conditions[..] {
            [only] if only.has_constant_normal() && self.takes_shortcuts() => {
                self.value_at_risk(name, ball, only, bundles.first(), rule);
            }
            _ => self.problem.blocks.push(Block {
                name,
                chance: self.chance,
                samples: ball.centre.sample_count(),
                masses: ball.masses().clone(),
                rule,
                order: self.order(ball),
                conditions,
                bundles,
                normals,
                dual: ball.ground.dual_exponent(),
                least_threshold: 0.0,
            }),
        }
    }

    /// Writes the box of the support with indicators, if the block is then no longer bilinear.
    fn replace_box(&mut self, name: &str, ball: &Ball, rule: Rule, stated: &[&Condition], signed: &mut [Signed]) {
        let boxed = (0..signed.len()).filter(|&m| signed[m].condition.is_bilinear());
        let enough = |m: usize| Some((m, Indicator::enough_for(stated[m], ball, signed[m].signature.size)?));
        let Some(boxed) = boxed.map(enough).collect::<Option<Vec<_>>>() else { return };
        if signed.iter().all(|own| own.condition.has_constant_normal()) {
            for (m, enough) in boxed {
                self.indicate(format!("{name}.on_whole_box[{m}]"), &mut signed[m].condition, enough, ball, rule);
            }
        }
    }

    /// Bundles make a block bilinear, which slows SCIP's tree. So with many integers and only a count, they are left
    /// alone.
    fn parallel(&self, ball: &Ball, conditions: &[&Condition]) -> Vec<Parallel> {
        let columns = &self.problem.program.columns;
        let integers = || columns.iter().filter(|column| column.domain.kind == Kind::Integer).count();
        let is_wanted = self.takes_shortcuts() && self.target != Target::Program;
        let groups =
            if is_wanted { Parallel::among(conditions, |column| columns[column].domain.range()) } else { Vec::new() };
        let is_whole = matches!(&groups[..], [only] if only.positions.len() == conditions.len());
        if groups.is_empty() || is_whole || ball.has_budget() || integers() <= FEW_INTEGERS {
            groups
        } else {
            Vec::new()
        }
    }

    /// A cover must keep all but k samples, and gains nothing by keeping the highest further than the greatest
    /// threshold.
    fn confine(&mut self, cover: usize, condition: &SampledCondition, ball: &Ball, rule: Rule) {
        let Highest { steps, quantile } = condition.highest(ball.masses(), rule.most_below());
        let highest = steps.first().map_or(quantile, |step| step.height);
        let farthest = rule.farthest();
        let top = highest + farthest + SAFETY * (highest.abs() + farthest);
        let range = Interval::new(quantile, top).over(condition.base.entries[0].value);
        self.problem.program.columns[cover].domain = Domain::between(range.lower, range.upper);
    }

    fn rule(&self, ball: &Ball, conditions: &[&Condition], risk: f64) -> Option<Rule> {
        let (masses, mut tail) = (ball.masses(), Tail::new(risk, ball.masses()));
        if ball.has_budget() {
            // Where order 1 stands in for a higher one, Jensen's inequality makes this smaller radius safe.
            let (order, risk) = (self.order(ball), tail.mass() / masses.total());
            let radius = ball.radius * (order.root(risk) / ball.ground.order().root(risk));
            // With weights, what is left of the tail can be so little that it hardly bounds the threshold.
            if !masses.are_even() {
                let components = conditions.iter().flat_map(|own| &own.slack.normal).map(|slope| slope.component);
                tail = tail.within(ball.ground.diameter(&ball.centre, &components.collect()), radius, order, masses);
            }
            return Some(Rule::Budget { tail, budget: tail.budget(radius, order, masses) });
        }
        let allowed = ball.allowance(risk)?;
        Some(match ball.adversary() {
            _ if self.treatment != Treatment::Cvar || allowed < masses.lightest() => Rule::Count { allowed },
            Adversary::Reweights(_) => Rule::Budget { tail: Tail::new(allowed / masses.total(), masses), budget: 0.0 },
            Adversary::Idle | Adversary::SharesABudget | Adversary::MovesEach | Adversary::KeepsMoments(_) => {
                Rule::Budget { tail, budget: 0.0 }
            }
        })
    }

    fn signed(&self, stated: &Condition, ball: &Ball, rule: Rule) -> Signed {
        let normal = &stated.slack.normal;
        let signature = if normal.iter().all(|slope| slope.value.is_constant()) {
            let weight = |slope: &Slope| Weight { component: slope.component, value: slope.value.constant };
            let size = ball.ground.dual_norm(&normal.iter().map(weight).collect::<Vec<_>>());
            Signature { size, entries: vec![Affine::constant(1.0)] }
        } else {
            Signature::new(&ball.ground.dual_entries(normal))
        };
        let signature = match stated.weight {
            Some(weight) => signature.over(weight),
            None => signature,
        };
        let farthest = match rule {
            Rule::Budget { tail, budget } => tail.farthest(budget),
            Rule::Count { .. } => ball.reach(),
        };
        let range = |column: usize| self.problem.program.columns[column].domain.range();
        let rooms = self.support_box(ball).and_then(|support_box| rooms(stated, ball, support_box, farthest, range));
        let gauge = rooms.map_or(Gauge::Common, Gauge::Boxed);
        Signed { condition: SampledCondition { gauge, ..sampled(stated, ball, signature.size) }, signature }
    }

    /// The vectors that one length must cover. If none will do, each varying condition gets a gauge of its own instead.
    /// So it does at a higher order, whose threshold must be a distance.
    fn shared_normals(&self, signed: &mut [Signed], order: Order) -> Vec<Vec<Affine>> {
        if signed.iter().all(|signed| signed.condition.has_constant_normal()) {
            return Vec::new();
        }
        let is_alike = |other: &Signed| other.signature.matches(&signed[0].signature) && !other.condition.is_bilinear();
        if self.treatment != Treatment::Cvar && (order.is_higher() || !signed.iter().all(is_alike)) {
            for Signed { condition, .. } in signed {
                if !condition.has_constant_normal() && !condition.is_bilinear() {
                    condition.gauge = Gauge::Own;
                }
            }
            return Vec::new();
        }
        let mut distinct = Vec::<&Signature>::new();
        for Signed { signature, .. } in &*signed {
            if !distinct.iter().any(|known| known.matches(signature)) {
                distinct.push(signature);
            }
        }
        distinct.into_iter().map(|signature| signature.entries.clone()).collect()
    }

    /// Under a type-∞ ball, takes the radius times the normal's length out of each slack.
    fn absorb_reach(&mut self, name: &str, ball: &Ball, signed: &mut [Signed]) {
        let (mut distinct, mut lengths) = (Vec::<&Signature>::new(), Vec::new());
        for (m, Signed { condition, signature }) in signed.iter_mut().enumerate() {
            if condition.has_constant_normal() {
                condition.absorb_reach(ball);
            } else if !condition.is_bilinear() {
                let known = distinct.iter().position(|known| known.matches(signature));
                if known.is_none() {
                    let (program, name) = (&mut self.problem.program, format!("{name}.length[{m}]"));
                    let length = program.add_column(name.clone(), Domain::NONNEGATIVE);
                    add_norm(program, &name, ball.ground.dual_exponent(), &signature.entries, &Affine::column(length));
                    lengths.push(length);
                    distinct.push(signature);
                }
                condition.base.entries.push(Entry::new(lengths[known.unwrap_or(lengths.len() - 1)], -ball.reach()));
            }
        }
    }

    /// One condition with a constant normal only asks that its base reach the worst-case value-at-risk.
    fn value_at_risk(
        &mut self,
        name: String,
        ball: &Ball,
        condition: &SampledCondition,
        bundle: Option<&Bundle>,
        rule: Rule,
    ) {
        let level = match rule {
            Rule::Count { allowed } => condition.highest(ball.masses(), allowed).quantile,
            Rule::Budget { tail, budget } => condition.least_base(ball, tail, budget),
        };
        // A move can cross the boundary for nothing, unless a box face stands just there.
        let strictness =
            if ball.has_budget() && !condition.is_bilinear() { Strictness::Weak } else { condition.strictness };
        let Some(bundle) = bundle else {
            return self.guard(name, Affine { constant: -level, ..condition.base.clone() }, strictness);
        };
        let cover = level / condition.base.entries[0].value;
        for (m, member) in bundle.members.iter().enumerate() {
            self.guard(
                format!("{name}[{m}]"),
                Affine::combine([(1.0, &member.base), (-cover, &member.scale)]),
                strictness,
            );
        }
    }

    /// Too much mass can be put anywhere within the box, so the condition must hold at every outcome there.
    fn everywhere(&mut self, name: &str, m: usize, ball: &Ball, condition: &Condition) {
        let mut least = condition.slack.base.clone();
        for Slope { component, value } in &condition.slack.normal {
            let sides = self.support_box(ball).map_or(Interval::ALL, |support_box| support_box.sides(*component));
            let (program, name) = (&mut self.problem.program, format!("{name}.flat[{m}]"));
            if sides == Interval::ALL {
                program.rows.push(Row::zero(name, value.clone()));
                continue;
            }
            let term = Affine::column(program.add_column(format!("{name}.least[{component}]"), Domain::FREE));
            for side in [sides.lower, sides.upper] {
                let row = match side.is_finite() {
                    true => Affine::combine([(side, value), (-1.0, &term)]),
                    false => value.times(side.signum()),
                };
                program.rows.push(Row::nonnegative(name.clone(), row));
            }
            least.entries.extend(term.entries);
        }
        self.guard(format!("{name}.certain[{m}]"), least, condition.strictness);
    }
}
