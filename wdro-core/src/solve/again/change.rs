//! How a model differs from an earlier one, and which bounds outlive that.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use crate::data::Shift;
use crate::model::{Checked, Windows};
use crate::search::Bound;

/// A bound that does not rest on the oldest samples.
#[derive(Clone)]
pub(super) struct Standing {
    pub bound: Bound,
    /// The positions of the chance constraints whose samples those are, in ascending order.
    pub chances: Vec<usize>,
    /// How far their windows may still move.
    pub spared: Shift,
}

/// The later model only asks more, of windows that have all moved alike or not at all.
pub(super) struct Change<'a> {
    still: Vec<Windows<'a>>,
    moved: Vec<Windows<'a>>,
    pub shift: Option<Shift>,
}

impl<'a> Change<'a> {
    pub fn between(earlier: &'a Checked, model: &'a Checked) -> Option<Self> {
        let (mut change, mut shifts) = (Self { still: Vec::new(), moved: Vec::new(), shift: None }, HashMap::new());
        for windows @ Windows { earlier, now, .. } in model.asks_more_than(earlier)? {
            let shift = match shifts.entry((earlier.id(), now.id())) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) if now.has_the_samples_of(earlier) => *new.insert(None),
                Entry::Vacant(new) => *new.insert(Some(now.shift_from(earlier)?)),
            };
            match shift {
                None => change.still.push(windows),
                Some(shift) if *change.shift.get_or_insert(shift) == shift => change.moved.push(windows),
                Some(_) => return None,
            }
        }
        Some(change)
    }

    /// The positions in the later model of the chance constraints whose windows have moved.
    pub fn moved(&self) -> Vec<usize> {
        self.moved.iter().map(|windows| windows.is).collect()
    }

    /// The same bound for the later model, unless a sample has left that it rests on.
    pub fn carries(&self, standing: &Standing) -> Option<Standing> {
        let is_spared = |windows: &&Windows| standing.chances.binary_search(&windows.was).is_ok();
        let Shift { step, order } = self.shift.unwrap_or(Shift { step: 0, ..standing.spared });
        let spared = Shift { step: standing.spared.step.checked_sub(step)?, order };
        let mut chances: Vec<usize> =
            self.still.iter().chain(&self.moved).filter(is_spared).map(|own| own.is).collect();
        chances.sort_unstable();
        let holds = order == standing.spared.order && self.moved.iter().all(|windows| is_spared(&windows));
        holds.then_some(Standing { bound: standing.bound, chances, spared })
    }
}
