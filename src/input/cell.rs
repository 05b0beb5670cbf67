//! The ways in which tables write an age, a year, a sex and a marital status.

use super::MaritalLabel;
use super::number::DASHES;
use super::words::simplify;
use crate::demography::{Age, AgeGroup, Sex, Status, Year};
use std::ops::RangeInclusive;

const YEARS: RangeInclusive<i16> = 0..=9999;

/// One calendar year, or a period as written: `2020-2025`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Period {
    pub first: Year,
    pub last: Year,
}

pub(super) fn is_total(text: &str) -> bool {
    const TOTALS: [&str; 11] = [
        "total",
        "totals",
        "tot",
        "all",
        "all_ages",
        "both",
        "both_sexes",
        "sum",
        "grand_total",
        "subtotal",
        "t",
    ];
    TOTALS.contains(&&*simplify(text))
}

/// A whole number, which a program may have written as `37.0`.
pub(super) fn whole(text: &str) -> Option<i16> {
    if let Ok(number @ 1..) = text.parse() {
        return Some(number);
    }
    let text = text.trim();
    let digits = match text.split_once(['.', ',']) {
        Some((digits, zeros)) if zeros.len() != 3 && zeros.bytes().all(|byte| byte == b'0') => {
            digits
        }
        _ => text,
    };
    match digits.strip_prefix(DASHES) {
        Some(magnitude) => magnitude.parse::<u8>().ok().map(|magnitude| -i16::from(magnitude)),
        None => digits.parse().ok(),
    }
}

/// `text` without the marks that stop a spreadsheet from converting it: `'5-9` or `="5-9"`.
fn unprotected(text: &str) -> &str {
    text.trim_start_matches(['\'', '=']).trim_matches('"')
}

fn range(text: &str) -> Option<(i16, i16)> {
    let (first, last) = text.split_once(DASHES).or_else(|| text.split_once("to"))?;
    Some((whole(first)?, whole(last.trim_start_matches('-'))?))
}

pub(super) fn period(text: &str) -> Option<Period> {
    let is_bare = text.bytes().all(|byte| byte.is_ascii_digit());
    let text = if is_bare { text } else { unprotected(text) };
    // R puts an X before a column name that starts with a digit.
    let text = text.strip_prefix(['X', 'x']).unwrap_or(text);
    let (first, last) = match whole(text) {
        Some(year) => (year, year),
        None => range(text)?,
    };
    let sound = YEARS.contains(&first) && YEARS.contains(&last) && first <= last;
    sound.then_some(Period { first: Year(first), last: Year(last) })
}

/// Ages up to 999, which the caller brings within those of the model.
pub(super) fn age(text: &str) -> Option<AgeGroup> {
    let group = plain_age(text).or_else(|| worded_age(text))?;
    let last = group.last.unwrap_or(group.first);
    (Age::NEWBORN <= group.first && group.first <= last && last < Age(1000)).then_some(group)
}

fn plain_age(text: &str) -> Option<AgeGroup> {
    if let Some(first) = text.strip_suffix('+') {
        return whole(first).map(AgeGroup::open);
    }
    let (first, last) = whole(text).map(|age| (age, age)).or_else(|| range(text))?;
    Some(AgeGroup::closed(first, last))
}

fn worded_age(text: &str) -> Option<AgeGroup> {
    let lower = unprotected(text).to_lowercase();
    let words = lower.split(|c: char| c.is_whitespace() || c == '_');
    let filler = ["age", "ages", "aged", "year", "years", "yr", "yrs", "old", "of"];
    let text: String = words.filter(|word| !filler.contains(word)).collect();
    let after =
        |prefixes: &[&str]| prefixes.iter().find_map(|prefix| whole(text.strip_prefix(prefix)?));
    let before =
        |suffixes: &[&str]| suffixes.iter().find_map(|suffix| whole(text.strip_suffix(suffix)?));
    let upwards = [
        "andover", "andolder", "andabove", "andup", "orover", "orolder", "ormore", "orabove",
        "&over", "plus",
    ];
    if let Some(first) = before(&upwards).or_else(|| after(&[">=", "≥"])) {
        Some(AgeGroup::open(first))
    } else if let Some(limit) = after(&["under", "lessthan", "youngerthan", "below", "<"]) {
        Some(AgeGroup::closed(0, limit.checked_sub(1)?))
    } else if let Some(last) = before(&["andunder", "orunder", "oryounger", "andyounger"]) {
        Some(AgeGroup::closed(0, last))
    } else {
        plain_age(&text)
    }
}

/// The age group that a spreadsheet turned into this date. Only 1-4, 5-9 and 10-14 are at risk,
/// and their dates (`4-Jan`, `05/09/2024`, `Oct-14`, `2014-10-01`) cannot be mistaken for each other.
pub(super) fn age_behind_date(text: &str) -> Option<AgeGroup> {
    const MONTHS: [&str; 12] =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    let lower = text.to_lowercase().replace("mai", "may").replace("okt", "oct");
    let date = lower.trim_end_matches("00:00:00").trim_end_matches([' ', 't']);
    let part = |part: &str| match MONTHS.iter().position(|month| part.starts_with(month)) {
        Some(month) => Some(month as u16 + 1),
        None => part.parse().ok(),
    };
    let parts = date.split(['-', '/', '.', ' ']).filter(|part| !part.is_empty());
    let mut pair = match parts.map(part).collect::<Option<Vec<_>>>()?[..] {
        [2014, 10, 1] | [10, 1, 2014 | 14] | [1, 10, 2014 | 14] => [10, 14],
        [1900..=9999, month, day] => [month, day],
        [one, other, _] => [one, other],
        [one, other] if date.contains(char::is_alphabetic) => [one, other % 2000],
        _ => return None,
    };
    pair.sort_unstable();
    let at_risk = [[1, 4], [5, 9], [10, 14]].contains(&pair);
    at_risk.then(|| AgeGroup::closed(pair[0] as i16, pair[1] as i16))
}

pub(super) fn sex(text: &str) -> Option<Sex> {
    match &*simplify(text) {
        "male" | "males" | "m" | "men" | "man" | "boys" => Some(Sex::Male),
        "female" | "females" | "f" | "women" | "woman" | "w" | "girls" => Some(Sex::Female),
        _ => None,
    }
}

pub(super) fn marital(text: &str) -> Option<MaritalLabel> {
    let status = match &*simplify(text) {
        "single" | "sin" | "never_married" | "nevermarried" | "single_never_married" => {
            Status::Single
        }
        "married" | "mar" | "currently_married" | "now_married" => Status::Married,
        "widowed" | "wid" | "widow" | "widower" | "widows" | "widowers" => Status::Widowed,
        "divorced" | "div" => Status::Divorced,
        "single_cohabiting" | "never_married_cohabiting" => Status::SingleCohabiting,
        "widowed_cohabiting" => Status::WidowedCohabiting,
        "divorced_cohabiting" => Status::DivorcedCohabiting,
        "separated" => return Some(MaritalLabel::Separated),
        other => return is_total(other).then_some(MaritalLabel::Total),
    };
    Some(MaritalLabel::Status(status))
}
