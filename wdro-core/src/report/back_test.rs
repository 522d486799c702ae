//! A back-test as one HTML page.

use std::panic::Location;
use std::path::Path;

use super::html::ROWS;
use super::page::{Cell, Page, foremost};
use crate::atomic::write_atomically;
use crate::error::Result;
#[cfg(feature = "plot")]
use crate::figure::Figure;
use crate::study::{self, BackTestResult, Period, Table};

impl BackTestResult {
    /// A report that any browser shows: the settings side by side, figures of what they realised, and the periods of the
    /// best. It is one page with no script. The figures need the feature `plot`.
    pub fn to_html(&self) -> String {
        let title = self.title.as_ref().map_or("Back-test".to_owned(), |title| format!("Back-test: {title}"));
        let mut page = Page::new(&title);
        page.heading(1, &title);
        let verdict = self.verdict();
        page.lead(&format!("{}{}.", verdict[..1].to_uppercase(), &verdict[1..]));
        add_table(&mut page, &self.summary());
        page.abridgement(ROWS, self.tracks().len(), "settings");
        page.note("“Realised” is the mean of the periods that have a decision. A period without one counts as unsafe.");
        #[cfg(feature = "plot")]
        {
            page.figure(&Figure::realised_over_time(self));
            if self.tracks()[0].violation().is_some() {
                page.figure(&Figure::violation_over_time(self));
            }
        }
        #[cfg(not(feature = "plot"))]
        page.note("There are no figures, because wdro was built without its feature “plot”.");

        let (at, mut table) = (self.best().unwrap_or(0), Table::default());
        let (track, periods) = (&self.tracks()[at], self.tracks()[at].periods());
        page.heading(2, &format!("The periods of setting {}", at + 1));
        page.paragraph(&format!("Each decision was made over {}.", track.description()));
        let shown = foremost(periods.len(), ROWS, |at| (periods[at].status().is_ok(), periods[at].unsafe_count() == 0));
        self.add_periods(&mut table, &shown.iter().map(|&at| &periods[at]).collect::<Vec<&Period>>());
        add_table(&mut page, &table);
        page.abridgement(shown.len(), periods.len(), "periods. Those that have no decision or failed were taken first");
        page.note(concat!("Written by wdro ", env!("CARGO_PKG_VERSION"), "."));
        page.finish()
    }

    /// Writes the [report](Self::to_html). If that fails, an existing file is left as it was.
    #[track_caller]
    pub fn write_html(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path, |out| out.write_all(self.to_html().as_bytes()), Location::caller())
    }
}

fn add_table(page: &mut Page, table: &Table) {
    let cell = |own: &study::Cell| match own {
        study::Cell::Text(text) => Cell::Words(text.clone()),
        _ => Cell::Number(own.printed()),
    };
    page.table(&table.headings(), (0..table.rows().min(ROWS)).map(|row| table.row(row).map(cell).collect()));
}
