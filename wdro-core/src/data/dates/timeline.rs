//! One way to read all the labels as moments.

use std::cmp::Reverse;

use super::calendar::Calendar;
use super::moment::{Fields, Moment, Spelling};
use crate::data::shift::Order;

/// A moment for each label that has one.
pub(crate) struct Timeline(Vec<Option<Moment>>);

impl Timeline {
    /// One for each of the spellings that fit the most labels. There is none unless that is over half of them.
    pub fn of_dates(labels: &[String]) -> Vec<Self> {
        let fields: Vec<Fields> = labels.iter().map(|label| Fields::of(label)).collect();
        let all = Spelling::ALL.map(|spelling| Self(fields.iter().map(|own| own.date(spelling)).collect()));
        let dated = |timeline: &Self| timeline.0.iter().flatten().count();
        let most = all.iter().map(dated).max().filter(|most| 2 * most > labels.len());
        all.into_iter().filter(|timeline| Some(dated(timeline)) == most).collect()
    }

    /// For labels such as `17` or `week 3`, if each has a number.
    pub fn of_numbers(labels: &[String]) -> Option<Self> {
        labels.iter().map(|label| Fields::of(label).as_they_stand().map(Some)).collect::<Option<_>>().map(Self)
    }

    /// The way in which the moments run, if it is the same throughout.
    pub fn order(&self) -> Option<Order> {
        self.order_within(&[(0..self.0.len()).collect()])
    }

    /// The same for several series, each a list of positions.
    pub fn order_within(&self, series: &[Vec<usize>]) -> Option<Order> {
        let moments = |series: &[usize]| series.iter().filter_map(|&at| self.0[at].as_ref()).collect::<Vec<_>>();
        if series.iter().all(|series| ascend(moments(series).into_iter())) {
            return Some(Order::OldestFirst);
        }
        series.iter().all(|series| ascend(moments(series).into_iter().rev())).then_some(Order::NewestFirst)
    }

    /// The positions in an order of time. Those of one moment stay as they are.
    pub fn sorted(&self, order: Order) -> Vec<usize> {
        let mut positions: Vec<usize> = (0..self.0.len()).collect();
        match order {
            Order::OldestFirst => positions.sort_by_key(|&position| &self.0[position]),
            Order::NewestFirst => positions.sort_by_key(|&position| Reverse(&self.0[position])),
        }
        positions
    }

    /// How many days, months or the like each date comes after the first, if each says so.
    pub fn counted_in(&self, unit: Calendar) -> Option<Vec<usize>> {
        let numbers: Vec<u64> = self.0.iter().map(|own| unit.number_of(own.as_ref()?)).collect::<Option<_>>()?;
        let first = *numbers.iter().min()?;
        Some(numbers.iter().map(|number| (number - first) as usize).collect())
    }

    /// The first label that has no moment.
    pub fn first_gap(&self) -> Option<usize> {
        self.0.iter().position(Option::is_none)
    }

    pub fn has_whole_years(&self) -> bool {
        self.0.iter().flatten().all(|moment| !moment.has_short_year)
    }
}

/// Local time may go back by an hour once in a day, as it does when summer time ends.
fn ascend<'a>(moments: impl Iterator<Item = &'a Moment>) -> bool {
    let moments: Vec<&Moment> = moments.collect();
    let setbacks: Vec<_> = moments.windows(2).filter(|pair| pair[1] < pair[0]).collect();
    moments.first() <= moments.last()
        && setbacks.iter().all(|pair| pair[1].repeats_the_hour_of(pair[0]))
        && setbacks.windows(2).all(|two| !two[0][0].is_on_the_day_of(two[1][0]))
}
