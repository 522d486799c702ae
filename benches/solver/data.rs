//! Reads the public data, with errors that name the file.

use std::error::Error;
use std::fmt::Display;
use std::path::Path;

use wdro::SampleReader;
use wdro::nalgebra::DMatrix;

use crate::Result;

const INDUSTRIES: [&str; 12] =
    ["NoDur", "Durbl", "Manuf", "Enrgy", "Chems", "BusEq", "Telcm", "Utils", "Shops", "Hlth", "Money", "Other"];

pub fn flaw(path: &Path, what: impl Display) -> Box<dyn Error> {
    format!("{}: {what}", path.display()).into()
}

pub fn parse<T>(path: &Path, parser: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    let text = std::fs::read_to_string(path).map_err(|error| flaw(path, error))?;
    parser(&text).map_err(|error| flaw(path, error))
}

/// A file of numbers with no header.
pub fn matrix(path: &Path) -> Result<DMatrix<f64>> {
    Ok(SampleReader::new().delimiter(',').header(false).labels(false).read(path)?.samples().clone())
}

pub fn columns(path: &Path, names: &[&str]) -> Result<DMatrix<f64>> {
    Ok(SampleReader::new().columns(names.iter().copied()).read(path)?.samples().clone())
}

/// The last monthly returns of Fama and French's 12 industries, as shares.
pub fn industry_returns(folder: &Path, months: usize) -> Result<DMatrix<f64>> {
    let path = folder.join("french/french.csv");
    let all = columns(&path, &INDUSTRIES)?;
    let first = all.nrows().checked_sub(months).ok_or_else(|| flaw(&path, format!("fewer than {months} months")))?;
    Ok(all.rows(first, months).into_owned())
}
