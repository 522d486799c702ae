//! Days, weeks, months and years, numbered so that time can be counted in them.

use super::moment::Moment;

/// What a [back-test's windows](crate::WalkForward::by) are counted in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Calendar {
    /// Days.
    Day,
    /// Weeks, which begin on Monday.
    Week,
    /// Months.
    Month,
    /// Years.
    Year,
}

impl Calendar {
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Day => "day",
            Self::Week => "week",
            Self::Month => "month",
            Self::Year => "year",
        }
    }

    /// The number of the one that a moment is in, unless the moment does not say.
    pub(super) fn number_of(self, moment: &Moment) -> Option<u64> {
        let parts = moment.year_month_and_day();
        let month = || parts.get(1).copied().filter(|month| (1..=12).contains(month));
        let day = || Some(days_before(parts[0], month()?) + parts.get(2).filter(|day| (1..=31).contains(*day))? - 1);
        match self {
            Self::Day => day(),
            // The count begins on a Wednesday.
            Self::Week => Some((day()? + 2) / 7),
            Self::Month => Some(12 * parts[0] + month()?),
            Self::Year => Some(parts[0]),
        }
    }
}

/// From 1 March of the year 0 to the start of a month. In years that begin in March, the leap day comes last.
fn days_before(year: u64, month: u64) -> u64 {
    const FROM_MARCH: [u64; 11] = [31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 31];
    let (years, months) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
    365 * years + years / 4 - years / 100 + years / 400 + FROM_MARCH[..months as usize].iter().sum::<u64>()
}
