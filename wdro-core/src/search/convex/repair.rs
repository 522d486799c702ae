//! From an LP's point, which is right up to a tolerance, to a decision that the judge accepts.

use std::collections::BTreeMap;

use super::restriction::{Restricted, Restriction, Rigour};
use crate::error::Result;
use crate::search::state::{Breach, Candidate, Verdict};
use crate::tolerance::{FAR, MARGINS};

/// Has the restriction's point judged. What it breaks is held by ever wider margins, until it breaks nothing.
pub(super) fn repair(restriction: &mut Restriction) -> Result<Option<Candidate>> {
    let mut refusals = BTreeMap::new();
    let candidate = widen_margins(restriction, &mut refusals)?;
    refusals.into_keys().try_for_each(|part| restriction.set_margin(part, 0.0))?;
    Ok(candidate)
}

/// `refusals` counts how often each part has been found broken.
fn widen_margins(restriction: &mut Restriction, refusals: &mut BTreeMap<Breach, usize>) -> Result<Option<Candidate>> {
    let context = restriction.context;
    let mut rows_have_room = true;
    loop {
        let point = &restriction.point()[..context.problem.program.columns.len()];
        let mut breaches = match context.judge.judge(point)? {
            Verdict::Admitted(candidate) => return Ok(Some(candidate)),
            Verdict::Refused(breaches) => breaches,
        };
        breaches.retain(|breach| rows_have_room || matches!(breach, Breach::Block(_)));
        if breaches.is_empty() {
            return Ok(None);
        }
        // Far out, rounding alone is more than the widest margin.
        let size = point.iter().fold(1.0, |size: f64, value| size.max(value.abs() / FAR));
        for breach in breaches {
            let count = refusals.entry(breach).or_default();
            let Some(margin) = MARGINS.get(*count) else { return Ok(None) };
            *count += 1;
            restriction.set_margin(breach, margin * size)?;
        }

        let mut outcome = restriction.run(Rigour::Fine)?;
        if outcome == Restricted::Infeasible && rows_have_room {
            // A row may be an equation in disguise.
            rows_have_room = false;
            for &row in refusals.keys().filter(|part| !matches!(part, Breach::Block(_))) {
                restriction.set_margin(row, 0.0)?;
            }
            outcome = restriction.run(Rigour::Fine)?;
        }
        if !matches!(outcome, Restricted::Solved(_)) {
            return Ok(None);
        }
    }
}
