//! Sample rows in bulk, for a tail so long that a dense row for each of its samples would swamp the LP.
//!
//! The samples are dealt into groups, each with one shortfall column. That column must cover the sum of `t − slack` over
//! any part of its group, and the part that a point breaks most is the one below the threshold.

use crate::expr::{Affine, Entry};
use crate::reformulate::Block;
use crate::search::lp::{BlockColumns, Probe};

/// How many groups there are. A block with a shorter tail than this is not grouped.
pub(super) const GROUPS: usize = 100;

/// One row for each group whose mean shortfall is understated by more than the tolerance.
pub(super) fn group_rows(
    block: &Block,
    columns: &BlockColumns,
    given_up: &[bool],
    probe: Probe,
    tolerance: f64,
) -> Vec<Affine> {
    let (mut least, mut tightest, mut room) = (vec![0.0; block.samples], vec![None; block.samples], Vec::new());
    for (m, condition) in block.conditions.iter().enumerate() {
        condition.evaluate(probe.values, probe.unit, &mut room);
        room.iter_mut().for_each(|room| *room -= probe.values[columns.threshold]);
        for sample in (0..block.samples).filter(|&sample| !given_up[sample]) {
            if room[sample] < least[sample] {
                (least[sample], tightest[sample]) = (room[sample], Some(m));
            }
        }
    }
    let cut = |group: usize| {
        let short = || (group..block.samples).step_by(GROUPS).filter_map(|sample| Some((sample, tightest[sample]?)));
        let (count, shortfall) = (short().count() as f64, columns.shortfall(group));
        if short().map(|(sample, _)| least[sample]).sum::<f64>() + probe.values[shortfall]
            >= -tolerance * count.max(1.0)
        {
            return None;
        }
        let (mut entries, mut constant) =
            (vec![Entry::new(shortfall, 1.0), Entry::new(columns.threshold, -count)], 0.0);
        for slack in short().map(|(sample, m)| block.conditions[m].of(sample, None)) {
            entries.extend(slack.entries);
            constant += slack.constant;
        }
        Some(Affine::new(entries, constant).times(count.max(1.0).recip()))
    };
    (0..GROUPS).filter_map(cut).collect()
}
