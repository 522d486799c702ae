//! A tuning in words and as a table.

use std::fmt;

use super::{Trial, Tuning};
use crate::study::table::{Cell, Table};
use crate::study::target::Verdict;
use crate::text::number;

impl Tuning {
    pub(super) fn shortfall(&self) -> String {
        let fails_by_loss = |trial: &Trial| {
            trial.weakest().is_none_or(Verdict::is_met) && trial.loss().is_some_and(|loss| !loss.is_met)
        };
        if self.trials.iter().any(fails_by_loss) {
            return "on the held-out samples, no setting keeps the loss finite and within its limits; try larger radii"
                .to_owned();
        }
        if self.rule.targets.is_empty() {
            return "no setting has a decision on every fold and on all the samples".to_owned();
        }
        let least = self.trials.iter().filter_map(Trial::weakest).min_by(|a, b| a.excess().total_cmp(&b.excess()));
        let shown = |verdict: Verdict| match self.rule.common_target() {
            Some(_) => format!("{:.4}", verdict.measure),
            None => format!("{:.4} against {}", verdict.measure, number(verdict.target)),
        };
        let nearest = match least {
            None => "none has a decision on every fold".to_owned(),
            Some(least) if least.held_out.violations == 0 => {
                format!("even with no violation, {} samples show only {}", least.held_out.sample_count, shown(least))
            }
            Some(least) => format!("the least is {}; try larger radii or smaller risks", shown(least)),
        };
        format!("no setting meets the target of {}: {nearest}", self.rule)
    }

    pub(super) fn table(&self, detail: Detail) -> Table {
        let (mut table, trials) = (Table::default(), || self.trials.iter());
        let weakest = |cell: fn(Verdict) -> Cell| trials().map(move |trial| trial.weakest().map_or(Cell::Empty, cell));
        if trials().any(|trial| trial.conditioning.is_some()) {
            table.column("from", trials().flat_map(Trial::conditioning).map(|own| Cell::Text(own.to_string())));
        }
        table.column("radius", trials().map(|trial| Cell::Number(trial.radius())));
        let has_chances = !self.rule.targets.is_empty();
        if has_chances {
            table.column("risk", trials().map(|trial| Cell::Number(trial.risk)));
        }
        table.column("objective", trials().map(|trial| Cell::number(trial.objective())));
        if !has_chances || trials().any(|trial| trial.loss().is_some()) {
            table.column("held-out objective", trials().map(|trial| Cell::number(trial.held_out_objective())));
        }
        let slack = |trial: &Trial| trial.loss()?.slack;
        if trials().any(|trial| slack(trial).is_some()) {
            table.column("held-out slack", trials().map(|trial| Cell::number(slack(trial))));
        }
        if has_chances {
            table.column("held-out violation", weakest(|verdict| Cell::Share(verdict.held_out.violation())));
        }
        if self.rule.confidence.is_some() {
            table.column("upper bound", weakest(|verdict| Cell::Share(verdict.measure)));
        }
        let verdict = |(row, trial): (usize, &Trial)| match trial.score {
            _ if self.chosen == Some(row) => Cell::Text("chosen".to_owned()),
            Ok(_) => Cell::Text(if trial.meets_target() { "met" } else { "missed" }.to_owned()),
            Err(_) => Cell::Empty,
        };
        table.column("target", trials().enumerate().map(verdict));
        table.column("status", trials().map(|trial| Cell::outcome(trial.score.as_ref().map(|score| score.status))));
        let family = |trial: &Trial| {
            let mut ambiguity = trial.ambiguity.clone();
            ambiguity.set_radius(0.0).map(|()| ambiguity).ok()
        };
        if detail == Detail::Full || trials().any(|trial| family(trial) != family(&self.trials[0])) {
            table.column("over", trials().map(|trial| Cell::Text(trial.description.clone())));
        }
        if has_chances && self.rule.common_target().is_none() {
            table.column("held to", weakest(|verdict| Cell::Number(verdict.target)));
        }
        table
    }
}

/// Whether the ambiguity sets are spelt out even if they differ only in radius.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    Brief,
    Full,
}

impl fmt::Display for Tuning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.table(Detail::Brief))?;
        if !self.is_complete() {
            f.write_str("cancelled; of the settings that were finished, ")?;
        }
        let Some(trial) = self.chosen() else { return f.write_str(&self.shortfall()) };
        match self.rule.targets[..] {
            [] => write!(f, "the best on the held-out samples is {}", trial.description)?,
            _ => write!(f, "the best with {} is risk {} over {}", self.rule, number(trial.risk), trial.description)?,
        }
        trial.conditioning.iter().try_for_each(|own| write!(f, ", from {own}"))?;
        let samples = self.folds.last_window().map_or("all".to_owned(), |window| format!("the last {}", window.len()));
        match &self.solution {
            Ok(solution) => {
                write!(f, "\non {samples} samples: objective {} ({})", number(solution.objective()), solution.status())
            }
            Err(error) => write!(f, "\non {samples} samples: {error}"),
        }
    }
}

impl fmt::Debug for Tuning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
