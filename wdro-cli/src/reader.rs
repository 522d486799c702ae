//! The options of the samples' reader, as flags. Each field has the name of the library's method.

use std::path::Path;

use clap::Args;
use wdro::{Missing, RandomVector, SampleReader};

use crate::failure::{Failure, with_flags};
use crate::output::remark;
use crate::side::Side;

#[derive(Args)]
#[command(next_help_heading = "Reading the samples (what is not set is recognised)")]
#[group(multiple = true, requires = "samples")]
pub struct Reader {
    /// Take only these columns
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    columns: Vec<String>,
    /// Take only these columns, counted from 1
    #[arg(long, value_name = "N,…", value_delimiter = ',', conflicts_with = "columns")]
    column_numbers: Vec<usize>,
    /// Put each column's name in place of the {}, as in 'c_l_demand({})_'
    #[arg(long, value_name = "PATTERN", value_parser = name_pattern)]
    name_pattern: Option<String>,
    /// The column that holds each sample's weight
    #[arg(long, value_name = "NAME")]
    weights: Option<String>,
    /// For an empty cell: error, drop (its sample), mean, or a number to put in
    #[arg(long, value_name = "RULE", value_parser = missing, allow_negative_numbers = true)]
    missing: Option<Missing>,
    /// The numbers that stand for an empty cell, or none
    #[arg(long, value_name = "NUMBER,…", value_parser = codes, allow_hyphen_values = true)]
    missing_codes: Option<Codes>,
    /// Take a sample from each column of the file, and not from each row
    #[arg(long)]
    transpose: bool,
    /// Read a long table, in which this column says what each row measures
    #[arg(long, value_name = "NAME")]
    pivot: Option<String>,
    /// Whether the first row holds names
    #[arg(long, value_name = "true|false", hide_possible_values = true)]
    header: Option<bool>,
    /// How many rows the header has
    #[arg(long, value_name = "N", conflicts_with = "header")]
    header_rows: Option<usize>,
    /// Whether the first column holds the samples' labels, such as dates
    #[arg(long, value_name = "true|false", hide_possible_values = true)]
    labels: Option<bool>,
    /// The column that holds the labels
    #[arg(long, value_name = "NAME", conflicts_with = "labels")]
    label_column: Option<String>,
    /// The character between cells, or tab
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    delimiter: Option<char>,
    /// The decimal mark, . or ,
    #[arg(long, value_name = "CHAR")]
    decimal_mark: Option<char>,
    /// The encoding, such as windows-1250
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Skip so many rows at the top
    #[arg(long, value_name = "N")]
    skip_rows: Option<usize>,
    /// Skip so many rows at the end
    #[arg(long, value_name = "N")]
    skip_footer: Option<usize>,
    /// The sheet of an Excel workbook
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

#[derive(Clone)]
struct Codes(Vec<f64>);

impl Reader {
    /// Tells the user of all in the file that did not become data.
    pub fn read(&self, path: &Path, side: &Side) -> Result<RandomVector, Failure> {
        side.read(self.configured(), |reader| self.read_by(reader, path))
    }

    fn read_by(&self, reader: &SampleReader, path: &Path) -> Result<RandomVector, Failure> {
        let samples = reader.read(path)?;
        samples.notes().iter().for_each(|note| remark(format_args!("note: {}", with_flags(note))));
        let (Some(pattern), Some(names)) = (&self.name_pattern, samples.names()) else { return Ok(samples) };
        let names: Vec<String> = names.iter().map(|name| pattern.replace("{}", name)).collect();
        Ok(samples.with_names(names)?)
    }

    fn configured(&self) -> SampleReader {
        let mut reader = SampleReader::new();
        macro_rules! set {
            ($($option:ident),*) => {$(
                if let Some(value) = self.$option.clone() {
                    reader = reader.$option(value);
                }
            )*};
        }
        set!(weights, missing, pivot, header, header_rows, labels, label_column, delimiter, decimal_mark, encoding);
        set!(skip_rows, skip_footer, sheet);
        if let Some(Codes(codes)) = self.missing_codes.clone() {
            reader = reader.missing_codes(codes);
        }
        if !self.columns.is_empty() {
            reader = reader.columns(&self.columns);
        }
        if !self.column_numbers.is_empty() {
            reader = reader.column_numbers(self.column_numbers.iter().copied());
        }
        if self.transpose { reader.transpose() } else { reader }
    }
}

fn name_pattern(text: &str) -> Result<String, &'static str> {
    text.contains("{}").then(|| text.to_owned()).ok_or("the pattern needs a {} for the column's name")
}

fn missing(text: &str) -> Result<Missing, &'static str> {
    match text {
        "error" => Ok(Missing::Error),
        "drop" => Ok(Missing::DropSample),
        "mean" => Ok(Missing::Mean),
        _ => text.parse().map(Missing::Fill).map_err(|_| "expected error, drop, mean or a number"),
    }
}

fn codes(text: &str) -> Result<Codes, &'static str> {
    let codes = text.split(',').filter(|_| text != "none").map(|code| code.trim().parse());
    codes.collect::<Result<_, _>>().map(Codes).map_err(|_| "expected numbers with commas between them, or none")
}

fn delimiter(text: &str) -> Result<char, &'static str> {
    if ["tab", "\\t"].contains(&text) { Ok('\t') } else { text.parse().map_err(|_| "expected one character, or tab") }
}
