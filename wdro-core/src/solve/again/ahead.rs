//! Proves a bound without the samples that are next to leave a window.
//!
//! That bound is of use today unless there is a *rival*: a decision that beats the best safe one by leaning on what is left
//! out. A rival ends the search, and another starts with a shorter lead.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::change::Standing;
use super::outlook::{Effort, Outlook, Plan};
use super::roll::Roll;
use crate::clock::Clock;
use crate::search::SearchOptions;
use crate::solve::brief::Brief;
use crate::solve::driver::solve_directly;
use crate::solve::{Method, Solution};

/// So many rivals are remembered. Each saves a search that would fail, and is a good start once it is safe.
const RIVALS: usize = 8;
/// A slope is taken to be this much steeper than it was measured, since the next samples will differ.
const STEEPER: f64 = 1.1;

pub(super) struct Ahead<'a> {
    roll: &'a Roll<'a>,
    options: &'a SearchOptions,
    /// The least cost so far that is safe with all the samples, and a start that leads to it.
    safe: Mutex<Plan>,
}

impl<'a> Ahead<'a> {
    /// `cost` is that of the start, once it is mended.
    pub fn new(roll: &'a Roll, start: &[f64], cost: f64, options: &'a SearchOptions) -> Self {
        Self { roll, options, safe: Mutex::new(Plan { decision: start.to_vec(), cost }) }
    }

    /// Leaves a standing bound in the outlook if it can, for up to `lead` moves. Returns the best start.
    pub fn prove(self, mut lead: usize, outlook: &mut Outlook, clock: &Clock) -> Vec<f64> {
        let (roll, gap, leeway) = (self.roll, self.options.gap, outlook.leeway(self.options.gap));
        outlook.rivals.retain(|rival| self.saving(&rival.decision, rival.cost) > leeway);
        lead = outlook.rivals.iter().fold(lead, |lead, rival| roll.longest_without(&rival.decision, lead));
        while lead > 0 && outlook.has_credit() && !outlook.closes(self.safe().cost, gap) && !clock.is_up() {
            let (began, before) = (clock.elapsed(), self.options.tally.iterations());
            let solution = self.search(lead, outlook, clock);
            let effort = Effort { time: clock.elapsed() - began, iterations: self.options.tally.iterations() - before };
            let Some(solution) = solution else {
                outlook.waste(effort);
                break;
            };
            let saving = self.saving(&solution.decision, solution.cost());
            if roll.slides() {
                outlook.slope = STEEPER * saving / lead as f64;
            }
            if saving <= leeway {
                if solution.is_optimal() {
                    let (bound, chances) = (solution.cost_bound(), roll.chances.clone());
                    outlook.standing = Some(Standing { bound, chances, spared: roll.moves(lead) });
                    outlook.note_proof(&solution, outlook.finer(gap), effort);
                } else if !outlook.closes(self.safe().cost, gap) {
                    outlook.waste(effort);
                }
                break;
            }
            outlook.waste(effort);
            if roll.slides() {
                lead = outlook.longest_lead(roll, gap, clock).min(lead - 1);
            } else {
                lead = roll.longest_without(&solution.decision, lead - 1);
                outlook.rivals.truncate(RIVALS - 1);
                outlook.rivals.insert(0, Plan { cost: solution.cost(), decision: solution.decision });
            }
        }
        self.safe().decision.clone()
    }

    /// It ends early at a rival, at a safe decision for which the bound in hand is enough, or when it has stalled.
    fn search(&self, lead: usize, outlook: &Outlook, clock: &Clock) -> Option<Solution> {
        let gap = self.options.gap;
        if self.options.log {
            let (seconds, count) = (clock.elapsed().as_secs_f64(), self.roll.moves(lead).step);
            eprintln!("wdro {seconds:8.3} s  without the oldest {count} of the samples");
        }
        let is_enough = |decision: &[f64], cost: f64| {
            self.saving(decision, cost) > outlook.leeway(gap) || outlook.closes(self.safe().cost, gap)
        };
        let (relaxed, start) = (Arc::new(self.roll.outlasting(lead)?), self.safe().decision.clone());
        let finer = SearchOptions { gap: outlook.finer(gap), ..self.options.clone() };
        let brief = Brief { is_enough: &is_enough, ..Brief::near(Some(&start)) };
        let rationed = clock.or_on(self.options.tally.ration(outlook.ration()));
        solve_directly(&relaxed, Method::Exact, &finer, &rationed, brief).ok()
    }

    /// The share of the best safe cost that a decision saves. One that is safe and better takes that one's place first.
    fn saving(&self, decision: &[f64], cost: f64) -> f64 {
        let mut safe = self.safe();
        if cost < safe.cost && self.roll.admits(self.roll.model, decision) {
            *safe = Plan { decision: decision.to_vec(), cost };
        }
        if cost < safe.cost { (safe.cost - cost) / safe.cost.abs() } else { 0.0 }
    }

    fn safe(&self) -> MutexGuard<'_, Plan> {
        self.safe.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
