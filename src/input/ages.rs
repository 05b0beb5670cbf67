//! The ways in which tables write an age.

use super::cell::{range, unprotected, whole};
use super::vocabulary::{self as say, Words};
use super::words::{simplify, tokens};
use crate::demography::{Age, AgeGroup};

/// A row that has no ages of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Unplaced {
    /// Everyone older than the other rows.
    Remaining,
    Unknown,
    /// The total fertility that the table states.
    Total,
}

/// Ages up to 999, which the caller brings within those of the model.
pub(super) fn age(text: &str) -> Option<AgeGroup> {
    let group = plain(text).or_else(|| worded(text))?;
    let last = group.last.unwrap_or(group.first);
    (Age::NEWBORN <= group.first && group.first <= last && last < Age(1000)).then_some(group)
}

pub(super) fn unplaced(text: &str) -> Option<Unplaced> {
    let name = simplify(text);
    let remaining = say::REMAINING_AGES.has(&name).then_some(Unplaced::Remaining);
    remaining.or(say::UNKNOWN_AGE.has(&name).then_some(Unplaced::Unknown))
}

fn plain(text: &str) -> Option<AgeGroup> {
    if let Some(first) = text.strip_suffix('+') {
        return whole(first).map(AgeGroup::open);
    }
    let (first, last) = whole(text).map(|age| (age, age)).or_else(|| range(text))?;
    Some(AgeGroup::closed(first, last))
}

/// One or two numbers with words before, between and after them.
fn worded(text: &str) -> Option<AgeGroup> {
    let text = unprotected(text);
    if text.len() > 80 {
        return None;
    }
    if !text.contains(char::is_alphabetic) && text.contains(['.', ',']) {
        return plain(text);
    }
    // Without its accent, "und älter" would be the word for age.
    let tokens = tokens(&text.replace("älter", "mehr"));
    let (mut numbers, mut words) = (Vec::new(), vec![Vec::new()]);
    for token in &tokens {
        match token.parse::<i16>() {
            Ok(number) => {
                numbers.push(number);
                words.push(Vec::new());
            }
            Err(_) if say::AGE_FILLER.has(token) => {}
            Err(_) => words.last_mut()?.push(token.as_str()),
        }
    }
    // A mark between two digits is a decimal mark, and not the gap in `0_4`.
    let is_fraction = |three: &[u8]| matches!(three, [b'0'..=b'9', b'.' | b',', b'0'..=b'9']);
    if text.as_bytes().windows(3).any(is_fraction) {
        return plain(text.trim_matches(|c: char| c.is_alphabetic() || c == ' '));
    }
    let phrases: Vec<_> = words.iter().map(|words| words.join("_")).collect();
    let phrases: Vec<_> = phrases.iter().map(String::as_str).collect();
    let is_under = |phrase: &str| {
        let after = |through| phrase.strip_prefix(through)?.strip_prefix('_');
        say::THROUGH.iter().filter_map(after).any(|rest| say::UNDER.has(rest))
    };
    let is = Words::has;
    Some(match (&numbers[..], &phrases[..]) {
        // The hyphen of "5-Jährige" or "5-year-old".
        (&[age], ["", ""]) => AgeGroup::closed(age, age),
        (&[age], ["", "-" | "-_-"]) if text.ends_with(char::is_alphabetic) => {
            AgeGroup::closed(age, age)
        }
        (&[age], ["", after]) if is(say::AND_OVER, after) => AgeGroup::open(age),
        (&[age], ["", after]) if is(say::AND_UNDER, after) => AgeGroup::closed(0, age),
        (&[age], [before, ""]) if is(say::AT_LEAST, before) => AgeGroup::open(age),
        (&[age], [before, ""]) if is(say::UNDER, before) => AgeGroup::closed(0, age - 1),
        (&[age], ["le" | "<=", ""]) => AgeGroup::closed(0, age),
        (&[age], ["gt", ""]) => AgeGroup::open(age.checked_add(1)?),
        (&[1], ["-", ""]) => AgeGroup::closed(-1, -1),
        (&[first, last], ["", between, ""]) if is(say::THROUGH, between) => {
            AgeGroup::closed(first, last)
        }
        (&[first, last], ["", "", ""]) if text.contains('_') => AgeGroup::closed(first, last),
        (&[first, limit], ["", between, ""]) if is_under(between) => {
            AgeGroup::closed(first, limit - 1)
        }
        _ => return None,
    })
}

/// The age group that a spreadsheet turned into this date. Only 1-4, 5-9 and 10-14 are at risk,
/// and their dates (`4-Jan`, `05/09/2024`, `Oct-14`, `2014-10-01`) cannot be mistaken for each other.
pub(super) fn behind_date(text: &str) -> Option<AgeGroup> {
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

pub(super) fn date_for_age(text: &str, group: AgeGroup) -> String {
    format!(
        "{} is a date, which a spreadsheet may have made of the age group {group}; \
         `repair_ages = true` reads it as that",
        super::words::quoted(text)
    )
}
