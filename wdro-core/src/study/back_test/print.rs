//! A back-test's result in words and as tables.

use std::fmt;
use std::panic::Location;
use std::path::Path;

use super::result::{BackTestResult, Period, TrackRecord};
use crate::ambiguity::Ambiguity;
use crate::error::Result;
use crate::study::evaluation::USUAL_CONFIDENCE;
use crate::study::table::{Cell, Table};
use crate::text::{counted, number};

impl BackTestResult {
    /// A row for each period of each setting: its label, its status, what it expected and realised, its unsafe samples,
    /// and the value of every variable.
    pub fn to_csv(&self) -> String {
        self.dated().to_csv()
    }

    /// Writes that table as CSV. If that fails, an existing file is left as it was.
    #[track_caller]
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        self.dated().write_csv(path.as_ref(), Location::caller())
    }

    fn dated(&self) -> Table {
        let numbered =
            self.tracks().iter().zip(1..).flat_map(|(own, at)| own.periods().iter().map(move |own| (own, at)));
        let (periods, settings): (Vec<&Period>, Vec<u32>) = numbered.unzip();
        let mut table = Table::default();
        table.column("setting", settings.into_iter().map(|at| Cell::Number(at.into())));
        self.add_periods(&mut table, &periods);
        for (column, first) in self.columns.clone().filter_map(|column| Some((column, periods.first()?))) {
            let value = |own: &&Period| Cell::number(own.decision().ok().map(|decision| decision[column]));
            table.named_column(&first.names.variable(column), periods.iter().map(value));
        }
        table
    }

    pub(crate) fn add_periods(&self, table: &mut Table, periods: &[&Period]) {
        let each = |cell: fn(&Period) -> Cell| periods.iter().map(move |own| cell(own));
        table.column("period", each(|own| Cell::Text(own.label().to_owned())));
        table.column("status", each(|own| Cell::outcome(own.outcome.as_ref().map(|own| own.status))));
        table.column("objective", each(|own| Cell::number(own.objective())));
        table.column("realised", each(|own| Cell::number(own.realised())));
        table.column("samples", each(|own| Cell::Number(own.samples().len() as f64)));
        if !self.rule.targets.is_empty() {
            table.column("unsafe", each(|own| Cell::Number(own.unsafe_count() as f64)));
        }
    }

    /// A row for each setting.
    pub(crate) fn summary(&self) -> Table {
        let (mut table, tracks, best) = (Table::default(), self.tracks(), self.best());
        let each = |cell: fn(&TrackRecord) -> Cell| tracks.iter().map(cell);
        table.column("setting", (1..=tracks.len()).map(|at| Cell::Number(at as f64)));
        if tracks.iter().any(|own| own.conditioning().is_some()) {
            table.column(
                "from",
                tracks.iter().flat_map(TrackRecord::conditioning).map(|own| Cell::Text(own.to_string())),
            );
        }
        // Sets that differ only in their norm or their centre are spelt out.
        let is_hidden = |a: &Ambiguity, b: &Ambiguity| a != b && a.call() == b.call();
        let mut sets: Vec<&Ambiguity> = tracks.iter().map(TrackRecord::ambiguity).collect();
        sets.sort_by_cached_key(|own| own.call());
        let is_brief = !sets.windows(2).any(|pair| is_hidden(pair[0], pair[1]));
        let over = |own: &TrackRecord| if is_brief { own.ambiguity().call() } else { own.description().to_owned() };
        table.column("over", tracks.iter().map(over).map(Cell::Text));
        let has_chances = !self.rule.targets.is_empty();
        if has_chances {
            table.column("risk", each(|own| Cell::Number(own.risk())));
        }
        table.column("realised", each(|own| Cell::number(own.mean())));
        if has_chances {
            table.column(
                "violation",
                each(|own| own.violation().map_or(Cell::Empty, |own| Cell::Share(own.violation()))),
            );
            let interval = |own: &TrackRecord| {
                let ends = own.violation().map(|own| own.between(USUAL_CONFIDENCE).into_inner());
                ends.map_or(Cell::Empty, |(low, high)| Cell::Text(format!("{low:.3} to {high:.3}")))
            };
            table.column("95% interval", each(interval));
        }
        if tracks.iter().any(|own| own.undecided() > 0) {
            table.column("undecided", each(|own| Cell::Number(own.undecided() as f64)));
        }
        let verdict = |(at, own): (usize, &TrackRecord)| match own.meets_target() {
            _ if !self.is_finished(own) => "cancelled",
            _ if best == Some(at) => "best",
            true => "met",
            false => "missed",
        };
        table.column("target", tracks.iter().enumerate().map(|own| Cell::Text(verdict(own).to_owned())));
        table
    }

    /// The position of the first in the ranking.
    pub(crate) fn best(&self) -> Option<usize> {
        self.tracks().element_offset(self.ranking().first()?)
    }

    pub(crate) fn verdict(&self) -> String {
        let periods = counted(self.tracks().iter().map(|own| own.periods().len()).max().unwrap_or(0), "period");
        let opening = if self.is_complete() { format!("over {periods}") } else { format!("cancelled after {periods}") };
        let target = match (&self.rule.targets[..], self.rule.common_target()) {
            ([], _) => String::new(),
            (_, Some(target)) => format!(" and a violation of at most {}", number(target)),
            (_, None) => " and each constraint within its own risk".to_owned(),
        };
        match self.best() {
            Some(at) => format!("{opening}, the best with a decision in each{target} is setting {}", at + 1),
            None => format!("{opening}, no setting has a decision in each{target}"),
        }
    }
}

impl fmt::Display for BackTestResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n{}", self.summary(), self.verdict())
    }
}

impl fmt::Debug for BackTestResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
