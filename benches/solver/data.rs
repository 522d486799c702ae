//! Reads the public data, with errors that name the file.

use std::error::Error;
use std::fmt::Display;
use std::path::Path;

use wdro::SampleReader;
use wdro::nalgebra::DMatrix;

use crate::Result;

const INDUSTRIES: [&str; 12] =
    ["NoDur", "Durbl", "Manuf", "Enrgy", "Chems", "BusEq", "Telcm", "Utils", "Shops", "Hlth", "Money", "Other"];
/// Portfolios of stocks that are sorted by size and value, and by size and momentum.
const BY_VALUE: [&str; 9] = ["S1V1", "S1V3", "S1V5", "S3V1", "S3V3", "S3V5", "S5V1", "S5V3", "S5V5"];
const BY_MOMENTUM: [&str; 9] = ["S1M1", "S1M3", "S1M5", "S3M1", "S3M3", "S3M5", "S5M1", "S5M3", "S5M5"];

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
    last_returns(folder, &INDUSTRIES, months)
}

/// The same for all their 30 portfolios.
pub fn portfolio_returns(folder: &Path, months: usize) -> Result<DMatrix<f64>> {
    last_returns(folder, &[&INDUSTRIES[..], &BY_VALUE, &BY_MOMENTUM].concat(), months)
}

fn last_returns(folder: &Path, names: &[&str], months: usize) -> Result<DMatrix<f64>> {
    let path = folder.join("french/french.csv");
    let all = columns(&path, names)?;
    let first = all.nrows().checked_sub(months).ok_or_else(|| flaw(&path, format!("fewer than {months} months")))?;
    Ok(all.rows(first, months).into_owned())
}
