//! A checked bound from an interior point's multipliers.
//!
//! A cone enters the proof of `lp/proof.rs` by an inequality that holds for any multipliers `z` of its entries:
//!
//! ```text
//! ‖e‖ ≤ t     gives    (‖z‖* + m)·t + z·e ≥ 0             for m ≥ 0
//! Σ e² ≤ t    gives    m·t + z·e ≥ −‖z‖²/4m               for m > 0
//! ```
//!
//! The method leaves reduced costs that are small but not zero, which prove nothing in a column without bounds. So the
//! multipliers are first moved by the least amount that makes those vanish.

use crate::ambiguity::p_norm;
use crate::clock::Clock;
use crate::conic::{Answer, ConeMultipliers, Ending, least_norm};
use crate::expr::{Affine, Entry, Interval};
use crate::program::{Cone, ConeShape, Program};
use crate::reformulate::ranges_of;
use crate::search::lp::{Extent, Proof, Weighed};
use crate::tolerance::{FINEST_GAP, INTERIOR, INTERIOR_NOISE, ROUGH};

/// How often the multipliers are moved before the proof is given up.
const CORRECTIONS: usize = 4;

/// No point of the program costs less. It is ∞ if there is none.
pub(super) fn bound(program: &Program, answer: &Answer, gap: f64, clock: &Clock) -> f64 {
    let (nothing, cost) = (Affine::default(), program.objective.at(&answer.point));
    match answer.ending {
        Ending::Optimal => {
            let (worst, size) = (cost + cost.abs() + 1.0, program.objective.magnitude_at(&answer.point));
            let wanted = cost - 0.1 * (gap * cost.abs()).max(FINEST_GAP * size);
            let case = || Case::new(program, &program.objective, answer, Some(worst));
            let first = case().prove(wanted, clock);
            if first >= wanted { first } else { first.max(case().without_noise().prove(wanted, clock)) }.min(worst)
        }
        Ending::Infeasible if Case::new(program, &nothing, answer, None).prove(f64::MIN_POSITIVE, clock) > 0.0 => {
            f64::INFINITY
        }
        Ending::Infeasible | Ending::Ray => f64::NEG_INFINITY,
    }
}

/// All that goes into a proof.
struct Case<'a> {
    program: &'a Program,
    objective: &'a Affine,
    extents: Vec<Extent>,
    /// The rows, and then for each cone its bound with the multiplier `m`, and its entries.
    lines: Vec<Weighed<'a>>,
    /// Where each cone's lines start.
    cones: Vec<usize>,
}

impl<'a> Case<'a> {
    /// The proof speaks only of the points that cost `worst` or less.
    fn new(program: &'a Program, objective: &'a Affine, answer: &Answer, worst: Option<f64>) -> Self {
        let mut extents = Vec::new();
        for ((column, range), &value) in program.columns.iter().zip(ranges_of(program, worst)).zip(&answer.point) {
            extents.push(Extent {
                bounds: column.domain.range(),
                range,
                value: if worst.is_some() { value } else { 0.0 },
            });
        }
        let rows = program.rows.iter().zip(&answer.multipliers.rows);
        let mut lines: Vec<Weighed> =
            rows.map(|(row, &multiplier)| Weighed { multiplier, entries: &row.entries, sides: row.sides() }).collect();
        let mut cones = Vec::new();
        for (cone, ConeMultipliers { bound, entries }) in program.cones.iter().zip(&answer.multipliers.cones) {
            cones.push(lines.len());
            let multiplier = (bound - dual_norm(cone, entries)).max(0.0);
            lines.push(Weighed {
                multiplier,
                entries: &cone.bound.entries,
                sides: Interval::at_least(-cone.bound.constant),
            });
            lines.extend(cone.entries.iter().zip(entries).map(|(entry, &multiplier)| line(entry, multiplier)));
        }
        Self { program, objective, extents, lines, cones }.without_free_singletons()
    }

    /// A free column with no cost that stands in one row alone needs that row's multiplier to be exactly zero, which no
    /// correction would make it.
    fn without_free_singletons(mut self) -> Self {
        let mut uses = vec![0_usize; self.extents.len()];
        let entries = self.lines.iter().flat_map(|line| line.entries).chain(&self.objective.entries);
        entries.for_each(|entry| uses[entry.column] += 1);
        let is_singleton = |entry: &Entry| uses[entry.column] == 1 && self.extents[entry.column].range == Interval::ALL;
        for line in
            self.lines[..self.program.rows.len()].iter_mut().filter(|line| line.entries.iter().any(is_singleton))
        {
            (line.multiplier, line.entries) = (0.0, &[]);
        }
        self
    }

    /// Drops the multipliers that the method has left just off zero. Among themselves they never quite cancel.
    fn without_noise(mut self) -> Self {
        let noise =
            INTERIOR_NOISE * self.lines.iter().fold(0.0, |largest: f64, line| largest.max(line.multiplier.abs()));
        self.lines.iter_mut().filter(|line| line.multiplier.abs() < noise).for_each(|line| line.multiplier = 0.0);
        self
    }

    fn prove(mut self, wanted: f64, clock: &Clock) -> f64 {
        // A cost that cannot be negative needs no multipliers to be proven 0.
        let mut best = self.bound_from(&[]);
        let mut is_held = vec![false; self.extents.len()];
        for corrections in 0.. {
            let lines = self.completed();
            best = best.max(self.bound_from(&lines));
            if best >= wanted || corrections == CORRECTIONS || self.correct(&lines, &mut is_held, clock).is_none() {
                break;
            }
        }
        best
    }

    fn bound_from(&self, lines: &[Weighed]) -> f64 {
        let columns: Vec<usize> = (0..self.extents.len()).collect();
        Proof::default().bound(self.objective, lines.iter().copied(), &columns, |column| self.extents[column])
    }

    fn multipliers_of(&self, cone: usize) -> Vec<f64> {
        let entries = &self.lines[self.cones[cone] + 1..][..self.program.cones[cone].entries.len()];
        entries.iter().map(|line| line.multiplier).collect()
    }

    /// The lines, and what each cone needs for their sum to hold.
    fn completed(&self) -> Vec<Weighed<'a>> {
        let mut lines = self.lines.clone();
        for (position, (cone, &first)) in self.program.cones.iter().zip(&self.cones).enumerate() {
            let (multipliers, own) = (self.multipliers_of(position), self.lines[first].multiplier);
            let rounding = 1.0 + (multipliers.len() + 8) as f64 * f64::EPSILON;
            let penalty = rounding * multipliers.iter().map(|z| z * z).sum::<f64>() / (4.0 * own);
            match cone.shape {
                ConeShape::Norm(_) => lines.push(line(&cone.bound, rounding * dual_norm(cone, &multipliers))),
                _ if own > 0.0 && penalty.is_finite() => {
                    lines.push(Weighed { multiplier: 1.0, entries: &[], sides: Interval::point(-penalty) });
                }
                _ => lines[first..=first + multipliers.len()].iter_mut().for_each(|line| line.multiplier = 0.0),
            }
        }
        lines
    }

    /// One step of Newton's method towards zero reduced costs in the columns that are held, which more may join.
    fn correct(&mut self, completed: &[Weighed], is_held: &mut [bool], clock: &Clock) -> Option<()> {
        let mut equations = vec![Affine::default(); self.extents.len()];
        self.objective.entries.iter().for_each(|entry| equations[entry.column].constant += entry.value);
        for line in completed.iter().filter(|line| counts(line)) {
            line.entries.iter().for_each(|entry| equations[entry.column].constant -= line.multiplier * entry.value);
        }
        for ((is_held, equation), extent) in is_held.iter_mut().zip(&equations).zip(&self.extents) {
            *is_held |= needs_zero(equation.constant, extent);
        }

        let steps = self.steps();
        let mut add = |line: usize, factor: f64, entries: &[Entry]| {
            for entry in entries.iter().filter(|entry| is_held[entry.column]) {
                equations[entry.column].entries.push(Entry::new(line, -steps[line] * factor * entry.value));
            }
        };
        self.lines.iter().enumerate().for_each(|(position, line)| add(position, 1.0, line.entries));
        for (position, (cone, first)) in self.program.cones.iter().zip(&self.cones).enumerate() {
            let ConeShape::Norm(exponent) = cone.shape else { continue };
            let multipliers = self.multipliers_of(position);
            let norm = dual_norm(cone, &multipliers).max(f64::MIN_POSITIVE);
            for (k, z) in multipliers.into_iter().enumerate() {
                add(first + 1 + k, (z.abs() / norm).powf((exponent - 1.0).recip()).copysign(z), &cone.bound.entries);
            }
        }
        let equations: Vec<Affine> = equations.into_iter().map(|own| Affine::new(own.entries, own.constant)).collect();
        let moves = least_norm(self.lines.len(), &equations, clock)?;
        for ((line, step), amount) in self.lines.iter_mut().zip(steps).zip(moves) {
            line.multiplier += step * amount;
        }
        Some(())
    }

    /// How readily each multiplier moves. One that must keep its sign moves in proportion to itself.
    fn steps(&self) -> Vec<f64> {
        let largest = self.lines.iter().fold(0.0, |largest: f64, line| largest.max(line.multiplier.abs()));
        let step = |line: &Weighed| match line.sides.width() {
            0.0 => largest.sqrt(),
            _ if counts(line) => line.multiplier.abs().sqrt(),
            _ => 0.0,
        };
        let mut steps: Vec<f64> = self.lines.iter().map(step).collect();
        for (position, (cone, &first)) in self.program.cones.iter().zip(&self.cones).enumerate() {
            let own = dual_norm(cone, &self.multipliers_of(position)) + self.lines[first].multiplier.max(0.0);
            steps[first + 1..][..cone.entries.len()].fill(own.sqrt());
        }
        steps
    }
}

/// A multiple of an expression, its constant included.
fn line(expression: &Affine, multiplier: f64) -> Weighed<'_> {
    Weighed { multiplier, entries: &expression.entries, sides: Interval::point(-expression.constant) }
}

/// A proof leaves out a line whose multiplier has the wrong sign.
fn counts(line: &Weighed) -> bool {
    if line.multiplier > 0.0 { line.sides.lower.is_finite() } else { line.sides.upper.is_finite() }
}

/// The part of the bound's multiplier that those of the entries call for.
fn dual_norm(cone: &Cone, multipliers: &[f64]) -> f64 {
    if let ConeShape::Norm(exponent) = cone.shape { p_norm(exponent / (exponent - 1.0), multipliers) } else { 0.0 }
}

/// Whether a column loses the proof something by its reduced cost, or would lose it all if that changed its sign.
fn needs_zero(reduced_cost: f64, Extent { range, value, .. }: &Extent) -> bool {
    let room = if reduced_cost > 0.0 { value - range.lower } else { range.upper - value };
    let is_wide = range.width() * ROUGH > 1.0;
    reduced_cost.abs() <= ROUGH && reduced_cost.abs() * room > 100.0 * INTERIOR
        || is_wide && reduced_cost.abs() <= 100.0 * INTERIOR
        || room.is_infinite()
}
