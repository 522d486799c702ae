//! The flags for side information: what is known of each sample, and of the day to decide.

use std::path::{Path, PathBuf};

use clap::Args;
use wdro::{Conditioning, Features, Forecast, RandomVector, SampleReader};

use crate::failure::Failure;

#[derive(Args)]
#[command(next_help_heading = "Side information")]
pub struct Side {
    /// The columns that were known before each sample's outcome, such as weekday,rain
    #[arg(long, value_name = "NAME,…", value_delimiter = ',', requires = "samples")]
    features: Vec<String>,
    /// Further features, which are categories though they are written as numbers
    #[arg(long, value_name = "NAME,…", value_delimiter = ',', requires = "samples")]
    categories: Vec<String>,
    /// The table that has the features, if it is not that of the samples
    #[arg(long, value_name = "FILE", requires = "samples")]
    features_file: Option<PathBuf>,
    /// The features of the day to decide, such as weekday=Sat,rain=2.5
    #[arg(long, value_name = "NAME=VALUE,…", value_delimiter = ',', value_parser = Known::parse, requires = "by")]
    given: Vec<Known>,
    /// How past samples become that day's: neighbours:COUNT, kernel:BANDWIDTH, ridge[:PENALTY] or forecast:NAME+NAME…
    /// (a forecast plus its past errors; write scaled-ridge or scaled-forecast to scale them), or none. A study takes a
    /// list
    #[arg(long, value_name = "WAY,…", value_delimiter = ',', value_parser = conditioning)]
    pub by: Vec<Conditioning>,
}

#[derive(Clone)]
struct Known {
    name: String,
    value: String,
}

impl Known {
    fn parse(text: &str) -> Result<Self, &'static str> {
        let (name, value) = text.split_once('=').ok_or("expected a name and its value, as in weekday=Sat")?;
        Ok(Self { name: name.trim().to_owned(), value: value.trim().to_owned() })
    }
}

fn conditioning(text: &str) -> Result<Conditioning, &'static str> {
    let (way, value) = text.split_once(':').unwrap_or((text, ""));
    let residuals = if way.starts_with("scaled-") { Conditioning::scaled_residuals } else { Conditioning::residuals };
    let parsed = match way {
        "none" if value.is_empty() => Some(Conditioning::none()),
        "neighbours" | "neighbors" => value.parse().ok().map(Conditioning::neighbours),
        "kernel" => value.parse().ok().map(Conditioning::kernel),
        "ridge" | "scaled-ridge" if value.is_empty() => Some(residuals(Forecast::ridge(1.0))),
        "ridge" | "scaled-ridge" => value.parse().ok().map(Forecast::ridge).map(residuals),
        "forecast" | "scaled-forecast" if !value.is_empty() => Some(residuals(Forecast::columns(value.split('+')))),
        _ => None,
    };
    parsed.ok_or("expected neighbours:50, kernel:0.5, ridge, scaled-ridge, forecast:NAME, scaled-forecast:NAME or none")
}

impl Side {
    pub fn path(&self) -> Option<&Path> {
        self.features_file.as_deref()
    }

    pub fn has_a_day(&self) -> bool {
        !self.given.is_empty()
    }

    /// Reads samples with their features. `read` runs a reader on the samples' file.
    pub fn read(
        &self,
        reader: SampleReader,
        read: impl Fn(&SampleReader) -> Result<RandomVector, Failure>,
    ) -> Result<RandomVector, Failure> {
        let of_features = |reader: SampleReader| reader.features(&self.features).categories(&self.categories);
        let samples = match &self.features_file {
            None => read(&of_features(reader))?,
            Some(path) => read(&reader)?.with_features(&of_features(SampleReader::new()).read_features(path)?)?,
        };
        if samples.features().is_some() && self.by.is_empty() {
            return Err(Failure::call("say with `--by` how the features are to be used, as in `--by ridge`"));
        }
        Ok(samples)
    }

    /// The samples for the day that is given, if one is.
    pub fn conditioned(&self, samples: &RandomVector) -> Result<RandomVector, Failure> {
        let Some(first) = self.by.first().filter(|_| self.has_a_day()) else { return Ok(samples.clone()) };
        let day = self.given.iter().fold(Features::new(), |day, own| day.categorical(&own.name, [&own.value]));
        Ok(samples.given(&day, first)?)
    }
}
