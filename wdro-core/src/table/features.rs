//! The columns of a table that are features.

use std::collections::HashMap;
use std::panic::Location;
use std::path::Path;

use super::SampleReader;
use super::cell::Class;
use super::find::Table;
use super::flaw::{Flaw, Reading};
use super::layout::Layout;
use super::values::Values;
use crate::data::Features;
use crate::error::Result;
use crate::text::quoted;

impl Features {
    /// Reads the columns of these names, as [`SampleReader::read_features`] does.
    #[track_caller]
    pub fn from_csv(path: impl AsRef<Path>, names: impl IntoIterator<Item: AsRef<str>>) -> Result<Self> {
        SampleReader::new().features(names).read_features(path)
    }
}

impl SampleReader {
    /// Reads only the [`features`](Self::features) and [`categories`](Self::categories) of a file, with its labels.
    #[track_caller]
    pub fn read_features(&self, path: impl AsRef<Path>) -> Result<Features> {
        self.read_only_features(path.as_ref(), Location::caller())
    }
}

/// The features' columns that hold numbers. A column that has more numbers than words is one, so that a word in it is
/// reported.
pub(super) fn numeric_columns(table: &Table, layout: &Layout, options: &SampleReader) -> Vec<usize> {
    let count =
        |column: usize, class| layout.samples.iter().filter(|&&row| table.cell(row, column).class() == class).count();
    let named = layout.feature_columns.iter().copied().zip(options.feature_names());
    let open = named.filter(|(_, name)| !options.categories.contains(name)).map(|(column, _)| column);
    open.filter(|&column| count(column, Class::Number) >= count(column, Class::Text)).collect()
}

/// `values` has the numeric features among its components.
pub(super) fn gather(table: &Table, layout: &Layout, values: &Values, options: &SampleReader) -> Reading<Features> {
    let mut features = Features::new();
    for (&column, name) in layout.feature_columns.iter().zip(options.feature_names()) {
        let blank = layout.samples.iter().find(|&&row| table.cell(row, column).is_blank());
        features = match (layout.components.iter().position(|&own| own == column), blank) {
            (Some(component), _) => features.numeric(name, values.component(component)),
            (None, None) => {
                if !options.categories.contains(name) {
                    check_spelling(table, layout, column, name)?;
                }
                features.categorical(name, layout.samples.iter().map(|&row| table.cell(row, column).text))
            }
            (None, Some(&row)) => {
                let message =
                    format!("the feature {} is blank here; give it a category such as \"none\"", quoted(name));
                return Err(Flaw::at(table.place(row, column), message));
            }
        };
    }
    Ok(features)
}

/// `Mon` and `mon.` may be one category or two.
fn check_spelling(table: &Table, layout: &Layout, column: usize, name: &str) -> Reading<()> {
    let mut spellings = HashMap::new();
    for &row in &layout.samples {
        let text = table.cell(row, column).text;
        let first = *spellings.entry(text.trim_end_matches('.').to_lowercase()).or_insert(text);
        if first != text {
            let [name, first, text] = [name, first, text].map(quoted);
            let message = format!(
                "the feature {name} has both {first} and {text}; spell them alike, or name it in `categories` to keep them apart"
            );
            return Err(Flaw::at(table.place(row, column), message));
        }
    }
    Ok(())
}
