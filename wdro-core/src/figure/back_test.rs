//! The figures of a back-test.

use super::chart::{Figure, Series};
use crate::model::Sense;
use crate::study::{BackTestResult, Period, TrackRecord};

/// So many settings are drawn, the best first.
const MOST_LINES: usize = 6;
/// A line has at most this many points.
const MOST_POINTS: usize = 60;

impl Figure {
    /// What each setting of a back-test has realised up to each period. Of more than six, the best are drawn.
    pub fn realised_over_time(result: &BackTestResult) -> Self {
        let noun = if result.sense == Sense::Minimize { "cost" } else { "gain" };
        let figure = Self::new(format!("Realised {noun}, added up")).y_label(format!("{noun} so far"));
        figure.with_lines(result, |periods| periods.iter().filter_map(Period::realised).sum())
    }

    /// The share of each setting's samples that have been unsafe up to each period, beside the target.
    pub fn violation_over_time(result: &BackTestResult) -> Self {
        let mut figure = Self::new("Realised violation").y_label("unsafe samples so far (%)");
        figure.series.extend(result.target().map(|target| Series::level("target", 100.0 * target)));
        figure.with_lines(result, |periods| {
            let total = |count: fn(&Period) -> usize| periods.iter().map(count).sum::<usize>() as f64;
            100.0 * total(Period::unsafe_count) / total(|own| own.samples().len())
        })
    }

    /// `so_far` is given the periods up to one.
    fn with_lines(mut self, result: &BackTestResult, so_far: impl Fn(&[Period]) -> f64) -> Self {
        let (tracks, mut label) = (result.tracks(), "period".to_owned());
        let mut shown: Vec<usize> = result.ranking().iter().filter_map(|own| tracks.element_offset(own)).collect();
        shown.truncate(MOST_LINES);
        let others: Vec<usize> =
            (0..tracks.len()).filter(|at| !shown.contains(at)).take(MOST_LINES - shown.len()).collect();
        shown.extend(others);
        shown.sort_unstable();
        for (at, periods) in shown.into_iter().map(|at| (at, TrackRecord::periods(&tracks[at]))) {
            let points = MOST_POINTS.min(periods.len());
            let ends = (1..=points).map(|point| point * periods.len() / points);
            self.series.push(Series::line(
                format!("setting {}", at + 1),
                ends.map(|end| [end as f64, so_far(&periods[..end])]),
            ));
            if let [first, .., last] = periods {
                label = format!("period, from {} to {}", first.label(), last.label());
            }
        }
        self.x_label(label)
    }
}
