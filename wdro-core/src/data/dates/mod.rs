//! The order of time, as the samples' labels show it.

mod calendar;
mod moment;
mod timeline;

pub use calendar::Calendar;
pub(crate) use moment::YEARS;
pub(crate) use timeline::Timeline;

use super::shift::Order;
use super::vector::RandomVector;
use crate::text::quoted;

/// How samples stand in time.
pub(crate) enum Chronology {
    /// Samples without dates are taken to be oldest first.
    Listed(Order),
    /// Their positions, the oldest first.
    Scattered(Vec<usize>),
    /// The labels are no dates, but numbers that fall. They may number the days, or say how long ago each was.
    Countdown,
}

/// Why dates give no order.
pub(crate) struct Muddle(pub String);

impl RandomVector {
    fn date_labels(&self) -> &[String] {
        self.0.captions.dates.as_deref().or(self.labels()).unwrap_or_default()
    }

    /// For each sample, how many days, months or the like it comes after the first.
    pub(crate) fn counted_in(&self, unit: Calendar) -> Result<Vec<usize>, Muddle> {
        let (labels, mut timelines) = (self.date_labels(), Timeline::of_dates(self.date_labels()));
        if timelines.iter().any(|own| own.order().is_some()) {
            timelines.retain(|own| own.order().is_some());
        }
        match &timelines.iter().filter_map(|own| own.counted_in(unit)).collect::<Vec<_>>()[..] {
            [] => Err(Muddle(format!("not every sample has a date that names its {}", unit.noun()))),
            [first, others @ ..] if others.iter().all(|other| other == first) => Ok(first.clone()),
            _ => Err(ambiguous(labels)),
        }
    }

    /// Of several ways to read the dates, one that has them in order is taken.
    pub(crate) fn chronology(&self) -> Result<Chronology, Muddle> {
        let labels = self.date_labels();
        let timelines = Timeline::of_dates(labels);
        let orders: Vec<Order> = timelines.iter().filter_map(Timeline::order).collect();
        match (&timelines[..], &orders[..]) {
            ([], _) => match Timeline::of_numbers(labels).and_then(|numbers| numbers.order()) {
                Some(Order::NewestFirst) => Ok(Chronology::Countdown),
                _ => Ok(Chronology::Listed(Order::OldestFirst)),
            },
            (_, [order, others @ ..]) if others.iter().all(|other| other == order) => Ok(Chronology::Listed(*order)),
            (_, [_, ..]) => Err(ambiguous(labels)),
            ([timeline, others @ ..], []) => {
                if let Some(undated) = timeline.first_gap() {
                    return Err(Muddle(format!(
                        "the dates are out of order, and {} has none",
                        self.sample_name(undated)
                    )));
                }
                let sorted = timeline.sorted(Order::OldestFirst);
                let is_clear =
                    timeline.has_whole_years() && others.iter().all(|other| other.sorted(Order::OldestFirst) == sorted);
                is_clear.then_some(Chronology::Scattered(sorted)).ok_or_else(|| ambiguous(labels))
            }
        }
    }
}

fn ambiguous(labels: &[String]) -> Muddle {
    Muddle(format!("a date such as {} can be read in more than one way", quoted(&labels[labels.len() - 1])))
}
