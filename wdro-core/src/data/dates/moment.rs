//! The date and time in one label.

use std::ops::RangeInclusive;

/// The numbers that are taken for years.
pub(crate) const YEARS: RangeInclusive<u64> = 1900..=2100;
/// A year of two digits is the first from here on that ends in them.
const FIRST_SHORT_YEAR: u64 = 1969;
const MONTHS: &str = "january february march april may june july august september october november december";

/// Later moments compare greater.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Moment {
    /// The year, and then whatever divides it: a month and a day, a week, a period of the day.
    calendar: Vec<u64>,
    /// Hours, minutes and seconds.
    clock: Vec<u64>,
    pub has_short_year: bool,
}

/// The order in which a date's parts are written.
#[derive(Clone, Copy)]
pub(super) enum Spelling {
    /// `2024-01-31`, `20240131`, `2024 Q1`, `2024`, `24-01-31`.
    YearFirst,
    /// `31.01.2024`, `31-Jan-24`.
    DayFirst,
    /// `1/31/2024`, `January 31, 2024`.
    MonthFirst,
    /// `01/2024`, `Q1 2024`, `Jan-24`.
    MonthAndYear,
}

/// The numbers in a label, and the names of months.
#[derive(Default)]
pub(super) struct Fields {
    calendar: Vec<Field>,
    /// Those beside a colon.
    clock: Vec<u64>,
}

#[derive(Clone, Copy)]
struct Field {
    value: u64,
    /// The name of a month has none.
    digits: usize,
    /// Which of the label's words it is in.
    word: usize,
}

impl Spelling {
    pub const ALL: [Self; 4] = [Self::YearFirst, Self::DayFirst, Self::MonthFirst, Self::MonthAndYear];
}

impl Moment {
    /// Whether a clock that is put back by an hour can show this right after `before`.
    pub fn repeats_the_hour_of(&self, before: &Self) -> bool {
        let hours = self.clock.first().zip(before.clock.first());
        self.is_on_the_day_of(before) && hours.is_some_and(|(now, before)| now.abs_diff(*before) <= 1)
    }

    /// As many of those three as it has, and perhaps more. `20240131` is taken apart.
    pub fn year_month_and_day(&self) -> Vec<u64> {
        let mut parts = self.calendar.clone();
        while parts[0] > *YEARS.end() {
            parts.splice(..1, [parts[0] / 100, parts[0] % 100]);
        }
        parts
    }

    pub fn is_on_the_day_of(&self, other: &Self) -> bool {
        self.calendar == other.calendar
    }
}

impl Fields {
    pub fn of(label: &str) -> Self {
        let (mut fields, label) = (Self::default(), label.to_ascii_lowercase());
        let kind = |byte: &u8| (byte.is_ascii_digit(), byte.is_ascii_alphabetic() || !byte.is_ascii());
        for (word, text) in label.split_whitespace().enumerate() {
            let runs: Vec<&[u8]> = text.as_bytes().chunk_by(|a, b| kind(a) == kind(b)).collect();
            for (at, run) in runs.iter().map(|run| str::from_utf8(run).unwrap_or_default()).enumerate() {
                let neighbours = &runs[at.saturating_sub(1)..runs.len().min(at + 2)];
                let month = || MONTHS.split(' ').position(|name| run.len() >= 3 && name.starts_with(run));
                match (run.parse(), fields.clock.first_mut()) {
                    (Ok(value), _) if neighbours.contains(&&b":"[..]) => fields.clock.push(value),
                    (Ok(value), _) => fields.calendar.push(Field { value, digits: run.len(), word }),
                    (_, Some(hour)) if run == "am" => *hour %= 12,
                    (_, Some(hour)) if run == "pm" => *hour = *hour % 12 + 12,
                    _ => fields.calendar.extend(month().map(|at| Field { value: at as u64 + 1, digits: 0, word })),
                }
            }
        }
        fields
    }

    /// `None` if the label is no date in this spelling.
    pub fn date(&self, spelling: Spelling) -> Option<Moment> {
        let (year, month, day, rest) = match (spelling, &self.calendar[..]) {
            (Spelling::YearFirst, [first, ..]) if first.begins_with_a_year() => return self.as_they_stand(),
            (Spelling::YearFirst, [year, month, day, rest @ ..])
            | (Spelling::DayFirst, [day, month, year, rest @ ..])
            | (Spelling::MonthFirst, [month, day, year, rest @ ..]) => (year, month, Some(day), rest),
            (Spelling::MonthAndYear, [month, year]) => (year, month, None, &[][..]),
            _ => return None,
        };
        // `1 5 14`, `Jan 5 14` and `01-05` are likelier to have no year.
        let has_short_year = year.digits == 2
            && match day {
                Some(day) => day.word == year.word || matches!(spelling, Spelling::DayFirst) && month.digits == 0,
                None => month.word == year.word && month.digits == 0,
            };
        let is_date = (has_short_year || YEARS.contains(&year.value))
            && (1..=12).contains(&month.value)
            && day.is_none_or(|day| day.digits > 0 && (1..=31).contains(&day.value));
        let year =
            if has_short_year { FIRST_SHORT_YEAR + (year.value + 2000 - FIRST_SHORT_YEAR) % 100 } else { year.value };
        let calendar = [year, month.value].into_iter().chain(day.into_iter().chain(rest).map(|field| field.value));
        is_date.then(|| Moment { calendar: calendar.collect(), clock: self.clock.clone(), has_short_year })
    }

    /// The first number counts most. `None` if there is none.
    pub fn as_they_stand(&self) -> Option<Moment> {
        let calendar: Vec<u64> = self.calendar.iter().map(|field| field.value).collect();
        let is_empty = calendar.is_empty() && self.clock.is_empty();
        (!is_empty).then(|| Moment { calendar, clock: self.clock.clone(), has_short_year: false })
    }
}

impl Field {
    /// `2024`, or the same with a month and more, as in `20240131`.
    fn begins_with_a_year(self) -> bool {
        match self.digits {
            4 => YEARS.contains(&self.value),
            6 | 8 | 10 | 12 | 14 => {
                let month = self.value / 10_u64.pow(self.digits as u32 - 6);
                YEARS.contains(&(month / 100)) && (1..=12).contains(&(month % 100))
            }
            _ => false,
        }
    }
}
