//! The steps from a path to a random vector.

use std::panic::Location;
use std::path::Path;

use nalgebra::DMatrix;

use super::decode::{self, Content};
use super::find::Table;
use super::flaw::{Flaw, Reading};
use super::grid::Grid;
use super::layout::Layout;
use super::options::Columns;
use super::values::Values;
use super::{Missing, SampleReader, delimited, dialect, features, mark, pivot, totals};
use crate::data::ComponentNames;
use crate::data::RandomVector;
use crate::data::{Captions, Features, check_shape};
use crate::error::{Fault, Mistake, Origin, Result};
use crate::text::{nearest, quoted};

struct Contents {
    samples: DMatrix<f64>,
    captions: Captions,
}

impl RandomVector {
    /// Reads one sample from each row of a CSV file.
    ///
    /// The encoding, the delimiter, the decimal mark, a title, a header and columns of labels are recognised.
    /// [`notes`](Self::notes) tells what was left out. A bad or missing cell is an error that names its row and column,
    /// and so is a form with two likely readings: the message then names the option of [`SampleReader`] that settles
    /// it.
    #[track_caller]
    pub fn from_csv(path: impl AsRef<Path>) -> Result<Self> {
        SampleReader::new().read(path)
    }
}

impl SampleReader {
    /// Reads the file. Its content, not its extension, tells a workbook from text.
    #[track_caller]
    pub fn read(&self, path: impl AsRef<Path>) -> Result<RandomVector> {
        self.read_for(path.as_ref(), Location::caller())
    }

    pub(crate) fn read_for(&self, path: &Path, origin: Origin) -> Result<RandomVector> {
        let Some(weights) = &self.weights else { return self.read_all(path, origin) };
        let mut with_weights = self.clone();
        if let Some(Columns::Named(names)) = &mut with_weights.columns
            && !names.contains(weights)
        {
            names.push(weights.clone());
        }
        weighed_by(&with_weights.read_all(path, origin)?, weights)
            .map_err(|fault| Flaw::new(fault.into_message()).into_error(path, origin))
    }

    fn read_all(&self, path: &Path, origin: Origin) -> Result<RandomVector> {
        self.check().map_err(|fault| fault.at(origin))?;
        let Contents { samples, captions } = self.contents(path, origin)?;
        RandomVector::captioned(samples, captions).map_err(|fault| fault.at(origin))
    }

    pub(super) fn read_only_features(&self, path: &Path, origin: Origin) -> Result<Features> {
        self.check().map_err(|fault| fault.at(origin))?;
        let unnamed = || Fault::new(Mistake::Setting, "say which columns are `features`").at(origin);
        self.feature_names().first().ok_or_else(unnamed)?;
        let reader = self.clone().column_numbers([]);
        let Captions { features, labels, dates, .. } = reader.contents(path, origin)?.captions;
        Ok(Features { labels, dates, ..features.unwrap_or_default() })
    }

    /// Numeric features go through the steps as further components.
    fn contents(&self, path: &Path, origin: Origin) -> Result<Contents> {
        let in_file = |flaw: Flaw| flaw.into_error(path, origin);
        let mut notes = Vec::new();
        let grid = self.grid(path, &mut notes).map_err(in_file)?;
        let table = Table::find(&grid, self, &mut notes).map_err(in_file)?;
        let mut layout = Layout::of(&table, self, &mut notes).map_err(in_file)?;
        let numeric = features::numeric_columns(&table, &layout, self);
        let width = layout.components.len() + layout.feature_columns.len();
        check_shape(layout.samples.len(), width).map_err(|fault| fault.at(origin))?;
        layout.components.extend(&numeric);
        let values = match layout.components.is_empty() {
            true => Values::new(Vec::new(), 0),
            false => self.values(&table, &mut layout, &mut notes).map_err(in_file)?,
        };

        let features =
            Some(features::gather(&table, &layout, &values, self).map_err(in_file)?).filter(|own| own.count() > 0);
        let names = layout.names.take().map(ComponentNames::new).transpose().map_err(|fault| fault.at(origin))?;
        let (labels, dates, width) = (layout.labels(&table), layout.dates(&table), layout.components.len());
        let captions = Captions { names, labels, dates, notes, features, ..Captions::default() };
        let all = DMatrix::from_row_slice(layout.samples.len(), width, values.as_slice());
        Ok(Contents { samples: all.remove_columns(width - numeric.len(), numeric.len()), captions })
    }

    fn values(&self, table: &Table, layout: &mut Layout, notes: &mut Vec<String>) -> Reading<Values> {
        let mark = mark::settle(table, layout, self, notes)?;
        let mut values = Values::parse(table, layout, mark, notes)?;
        if self.skip_footer.is_none() {
            totals::leave_out(table, layout, &mut values, notes)?;
        }
        values.blank_out_codes(table, self.missing_codes.as_deref(), notes);
        if let Some(item) = layout.item_column {
            if self.missing == Missing::Error {
                values.complete(table, layout, self.missing, notes)?;
            }
            values = pivot::pivot(table, item, layout, &values, self.missing)?;
        }
        values.complete(table, layout, self.missing, notes)?;
        Ok(values)
    }

    fn grid(&self, path: &Path, notes: &mut Vec<String>) -> Reading<Grid> {
        match decode::load(path, self.chosen_encoding(), notes)? {
            Content::Text(_) if self.sheet.is_some() => Err(Flaw::new("is text, not a workbook, so it has no sheets")),
            Content::Text(text) => {
                let dialect = dialect::recognize(&text, self, notes)?;
                delimited::grid(&text, dialect, self)
            }
            #[cfg(feature = "xlsx")]
            Content::Archive(bytes) => super::workbook::grid(&bytes, self, notes),
        }
    }
}

/// The vector without one of its components, which gives the weights.
fn weighed_by(all: &RandomVector, name: &str) -> Result<RandomVector, Fault> {
    let mut names = all.names().unwrap_or_default().to_vec();
    let Some(column) = names.iter().position(|own| own == name) else {
        let message = format!(
            "has no column of weights named {}; {}; if it was taken for labels, list the components in `columns`",
            quoted(name),
            nearest(name, &names)
        );
        return Err(Fault::new(Mistake::Key, message));
    };
    names.remove(column);
    let captions = Captions { names: Some(ComponentNames::new(names)?), ..all.captions().clone() };
    RandomVector::captioned(all.samples().clone().remove_column(column), captions)?
        .weighed(all.samples().column(column).iter().copied())
}
