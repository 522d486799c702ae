//! What the user can say about a file.

use std::collections::HashSet;

use encoding_rs::Encoding;

use super::cell::Mark;
use crate::error::{Fault, Mistake};
use crate::limits::{MAX_COMPONENTS, check_number};
use crate::text::quoted;

/// Reads samples from a CSV file or, with the feature `xlsx`, an Excel workbook.
///
/// Whatever is not set is recognised from the file, as [`RandomVector::from_csv`](crate::RandomVector::from_csv) does.
///
/// ```
/// # use wdro_core::{Missing, SampleReader};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("demand.csv");
/// std::fs::write(&path, "day;weather;fish;steak\nMon;rain;6,5;36\nTue;sun;;30\nWed;sun;7,5;16\n")?;
/// let ξ = SampleReader::new().columns(["steak", "fish"]).missing(Missing::Mean).read(&path)?;
/// assert_eq!(ξ.samples()[(1, 1)], 7.0);
/// assert_eq!(ξ.labels().unwrap(), ["Mon", "Tue", "Wed"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use = "a reader does nothing until `read` is called"]
pub struct SampleReader {
    pub(super) columns: Option<Columns>,
    pub(super) pivot: Option<String>,
    pub(super) missing_codes: Option<Vec<f64>>,
    pub(super) transposed: bool,
    pub(super) missing: Missing,
    pub(super) delimiter: Option<char>,
    decimal_mark: Option<char>,
    encoding: Option<String>,
    pub(super) header: Header,
    pub(super) labels: Labels,
    pub(super) skip_rows: Option<usize>,
    pub(super) skip_footer: Option<usize>,
    pub(super) sheet: Option<String>,
    pub(super) weights: Option<String>,
    pub(super) features: Vec<String>,
    pub(super) categories: Vec<String>,
}

/// What to do with a cell that is blank, or says `NA`, `NaN`, `null`, `-` or the like.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Missing {
    /// Stop with an error that names the row and column.
    #[default]
    Error,
    /// Leave out every sample that has a missing value.
    DropSample,
    /// Put this number in its place.
    Fill(f64),
    /// Put the mean of the component's other values in its place. This understates the component's spread.
    Mean,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Labels {
    #[default]
    Recognized,
    Absent,
    First,
    Named(String),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Header {
    #[default]
    Recognized,
    /// Of one row or more.
    Present,
    Rows(usize),
}

#[derive(Clone, Debug)]
pub(super) enum Columns {
    Named(Vec<String>),
    /// As a spreadsheet counts them.
    Numbered(Vec<usize>),
}

impl SampleReader {
    /// A reader with no option set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes only these columns, in this order, by their names in the header. The others may hold anything.
    pub fn columns(self, names: impl IntoIterator<Item: AsRef<str>>) -> Self {
        Self { columns: Some(Columns::Named(names.into_iter().map(|name| name.as_ref().to_owned()).collect())), ..self }
    }

    /// Takes only these columns, in this order, by their numbers in the file. The first is 1, as in messages.
    pub fn column_numbers(self, numbers: impl IntoIterator<Item = usize>) -> Self {
        Self { columns: Some(Columns::Numbered(numbers.into_iter().take(MAX_COMPONENTS + 1).collect())), ..self }
    }

    /// Reads a long table, in which the column of this name says what each row measures. Rows with the same labels make
    /// one sample, and each text in that column makes a component.
    pub fn pivot(self, name: impl Into<String>) -> Self {
        Self { pivot: Some(name.into()), ..self }
    }

    /// Takes the column of this name for the samples' [weights](crate::RandomVector::with_weights), and not for a
    /// component.
    pub fn weights(self, name: impl Into<String>) -> Self {
        Self { weights: Some(name.into()), ..self }
    }

    /// Takes the columns of these names for the samples' [features](crate::Features), and not for components. A column
    /// of numbers is a numeric feature, and any other a categorical one.
    pub fn features(self, names: impl IntoIterator<Item: AsRef<str>>) -> Self {
        Self { features: texts(names), ..self }
    }

    /// Takes these columns for categorical features even if they hold numbers, as a weekday from 1 to 7 does.
    pub fn categories(self, names: impl IntoIterator<Item: AsRef<str>>) -> Self {
        Self { categories: texts(names), ..self }
    }

    /// Each once.
    pub(super) fn feature_names(&self) -> Vec<&String> {
        let mut seen = HashSet::new();
        self.features.iter().chain(&self.categories).filter(|name| seen.insert(*name)).collect()
    }

    /// Says which numbers stand for a missing value. By default they are those that a title says so of, and `-99.99`,
    /// `-999`, `-9999` and the like where they lie far from all other values.
    pub fn missing_codes(self, codes: impl IntoIterator<Item = f64>) -> Self {
        Self { missing_codes: Some(codes.into_iter().collect()), ..self }
    }

    /// Takes a sample from each column of the file, and a component from each row.
    ///
    /// [`columns`](Self::columns), [`header`](Self::header) and the options for labels then speak of the table as it
    /// is after turning: names stand in the file's first column, and labels in its first row.
    pub fn transpose(self) -> Self {
        Self { transposed: true, ..self }
    }

    /// Says what to do with missing cells. By default they are an error.
    pub fn missing(self, missing: Missing) -> Self {
        Self { missing, ..self }
    }

    /// Sets the ASCII character between cells. `' '` stands for any run of spaces.
    pub fn delimiter(self, delimiter: char) -> Self {
        Self { delimiter: Some(delimiter), ..self }
    }

    /// Sets the decimal mark, `'.'` or `','`. The other one may then separate thousands.
    pub fn decimal_mark(self, mark: char) -> Self {
        Self { decimal_mark: Some(mark), ..self }
    }

    /// Sets the encoding by its name on the web, such as `"windows-1250"` or `"shift_jis"`. A byte-order mark in the
    /// file overrides it.
    pub fn encoding(self, name: impl Into<String>) -> Self {
        Self { encoding: Some(name.into()), ..self }
    }

    /// Says whether the table's first row holds the components' names.
    pub fn header(self, present: bool) -> Self {
        Self { header: if present { Header::Present } else { Header::Rows(0) }, ..self }
    }

    /// Says how many rows the header has. A name joins as many of them as it takes to tell the columns apart.
    pub fn header_rows(self, count: usize) -> Self {
        Self { header: Header::Rows(count), ..self }
    }

    /// Says whether the table's first column holds the samples' labels. Either way, no column of numbers is then taken
    /// for labels by its look.
    pub fn labels(self, present: bool) -> Self {
        Self { labels: if present { Labels::First } else { Labels::Absent }, ..self }
    }

    /// Takes the samples' labels from the column of this name.
    pub fn label_column(self, name: impl Into<String>) -> Self {
        Self { labels: Labels::Named(name.into()), ..self }
    }

    /// Skips exactly this many rows at the top of the file, blank ones included, and looks for no title.
    pub fn skip_rows(self, count: usize) -> Self {
        Self { skip_rows: Some(count), ..self }
    }

    /// Skips exactly this many rows at the end of the file, not counting blank ones, and looks for no footnote and no
    /// row of totals. So `skip_footer(0)` says that every row is a sample.
    pub fn skip_footer(self, count: usize) -> Self {
        Self { skip_footer: Some(count), ..self }
    }

    /// Picks a workbook's sheet by name. That is needed only if several visible sheets hold numbers.
    #[cfg(feature = "xlsx")]
    pub fn sheet(self, name: impl Into<String>) -> Self {
        Self { sheet: Some(name.into()), ..self }
    }

    pub(super) fn chosen_mark(&self) -> Option<Mark> {
        self.decimal_mark.map(|mark| if mark == ',' { Mark::Comma } else { Mark::Point })
    }

    pub(super) fn chosen_encoding(&self) -> Option<&'static Encoding> {
        Encoding::for_label_no_replacement(self.encoding.as_ref()?.as_bytes())
    }

    /// Whether some option finds a column by its name, so that there must be a header.
    pub(super) fn needs_names(&self) -> bool {
        matches!(self.columns, Some(Columns::Named(_)))
            || self.pivot.is_some()
            || self.weights.is_some()
            || !self.feature_names().is_empty()
            || matches!(self.labels, Labels::Named(_))
    }

    pub(super) fn check(&self) -> Result<(), Fault> {
        let refuse = |message: String| Err(Fault::new(Mistake::Setting, message));
        let separates = |c: char| c == '\t' || c == ' ' || (c.is_ascii_punctuation() && !"\".+-".contains(c));
        if let Some(c) = self.delimiter.filter(|&c| !separates(c)) {
            return refuse(format!("{c:?} cannot be a delimiter; use a tab, a space or ASCII punctuation such as ';'"));
        }
        if let Some(c) = self.decimal_mark.filter(|c| !matches!(c, '.' | ',')) {
            return refuse(format!("{c:?} cannot be a decimal mark; use '.' or ','"));
        }
        if let (Some(name), None) = (&self.encoding, self.chosen_encoding()) {
            return refuse(format!("{} is no known encoding; use a name such as \"windows-1250\"", quoted(name)));
        }
        if self.header == Header::Rows(0) && self.needs_names() {
            return refuse("columns are found by their names in the header, so `header(false)` cannot be set".into());
        }
        if let Some(Columns::Numbered(numbers)) = &self.columns
            && (numbers.is_empty()
                || numbers.contains(&0)
                || numbers.iter().collect::<HashSet<_>>().len() < numbers.len())
        {
            return refuse("`column_numbers` takes one or more different numbers, which count from 1".into());
        }
        if let Some(Columns::Named(columns)) = &self.columns {
            let mut seen = HashSet::new();
            if columns.is_empty() {
                return refuse("`columns` is empty; name at least one".into());
            } else if let Some(name) = columns.iter().find(|name| !seen.insert(name.trim())) {
                return refuse(format!("`columns` names {} twice", quoted(name)));
            }
        }
        if self.pivot.is_some() && !self.feature_names().is_empty() {
            return refuse("a long table cannot hold `features`; read them from a file of their own".into());
        }
        match self.missing {
            Missing::Fill(value) => check_number(value, "the value for missing cells"),
            _ => Ok(()),
        }
    }
}

fn texts(names: impl IntoIterator<Item: AsRef<str>>) -> Vec<String> {
    names.into_iter().take(MAX_COMPONENTS + 1).map(|name| name.as_ref().trim().to_owned()).collect()
}
