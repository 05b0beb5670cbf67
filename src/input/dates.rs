//! The ways in which tables write a year, a period of years and the day of a count.

use super::cell::{range, unprotected, whole};
use super::vocabulary::{DATE_FILLER, MONTHS};
use super::words::tokens;
use crate::demography::Year;
use std::ops::RangeInclusive;

const YEARS: RangeInclusive<i16> = 0..=9999;
/// Where nothing else says that a number is a year, it must be one of these.
const LIKELY_YEARS: RangeInclusive<i16> = 1500..=2300;

/// One calendar year, or a period as written: `2020-2025`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Period {
    pub first: Year,
    pub last: Year,
}

/// The day on which a file's stocks were counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Date {
    January,
    July,
    December,
    /// Such as the day of a census.
    Other,
}

impl Period {
    pub fn of(year: Year) -> Self {
        Self { first: year, last: year }
    }

    pub fn is_likely(&self) -> bool {
        LIKELY_YEARS.contains(&self.first.0) && LIKELY_YEARS.contains(&self.last.0)
    }
}

pub(super) fn period(text: &str) -> Option<Period> {
    when(text).map(|found| found.0)
}

/// A year or period, and the day if `text` is a date.
pub(super) fn when(text: &str) -> Option<(Period, Option<Date>)> {
    let is_bare = text.bytes().all(|byte| byte.is_ascii_digit());
    let text = if is_bare { text } else { unprotected(text) };
    // R puts an X before a column name that starts with a digit.
    let text = text.strip_prefix(['X', 'x']).unwrap_or(text);
    let years = whole(text).map(|year| (year, year)).or_else(|| span(text));
    let sound =
        |&(first, last): &_| YEARS.contains(&first) && YEARS.contains(&last) && first <= last;
    match years.filter(sound) {
        Some((first, last)) => Some((Period { first: Year(first), last: Year(last) }, None)),
        None => date(text).map(|(year, day)| (Period::of(Year(year)), Some(day))),
    }
}

/// `2018-2020`, `2018/2020` or `2022/24`. `1995/96` is more often one year than two, and `2005-07`
/// may be a month.
fn span(text: &str) -> Option<(i16, i16)> {
    let slashed = text.split_once('/').and_then(|(first, last)| whole(first).zip(whole(last)));
    let (first, last) = slashed.or_else(|| range(text))?;
    if !LIKELY_YEARS.contains(&first) {
        return slashed.is_none().then_some((first, last));
    }
    if (13..100).contains(&last) {
        let length = (last - first).rem_euclid(100);
        return (2..=10).contains(&length).then_some((first, first + length));
    }
    (slashed.is_none() || last > first + 1).then_some((first, last))
}

fn date(text: &str) -> Option<(i16, Date)> {
    let text = text.trim_end_matches("00:00:00");
    let (mut numbers, mut month) = (Vec::new(), None);
    if text.len() > 40 {
        return None;
    }
    for token in tokens(text).iter().filter(|token| !DATE_FILLER.has(token)) {
        let starts =
            |names: &super::vocabulary::Words| names.iter().any(|it| token.starts_with(it));
        match token.parse::<i16>() {
            Ok(number) => numbers.push(number),
            Err(_) if token == "mid" => (month, numbers) = (Some(7), vec![1]),
            Err(_) if month.is_none() => month = Some(MONTHS.iter().position(starts)? as i16 + 1),
            Err(_) => return None,
        }
    }
    let (year, days) = match (&numbers[..], month) {
        (&[day, year @ 1000..=9999] | &[year @ 1000..=9999, day], Some(month)) => {
            (year, [(month, day); 2])
        }
        (&[year @ 1000..=9999, month, day], None) => (year, [(month, day); 2]),
        // Nobody counts on 7 January, so 01/07 and 07/01 are both 1 July.
        (&[one, other, year @ 1000..=9999], None) => (year, [(one, other), (other, one)]),
        _ => return None,
    };
    let day = |day| match day {
        (1, 1) => Some(Date::January),
        (6, 30) | (7, 1) => Some(Date::July),
        (12, 31) => Some(Date::December),
        (1..=12, 1..=31) => Some(Date::Other),
        _ => None,
    };
    Some((year, days.into_iter().filter_map(day).min()?))
}
