//! The ways in which tables write a whole number, a total, a sex and a marital status.

use super::MaritalLabel;
use super::number::DASHES;
use super::vocabulary as say;
use super::words::simplify;
use crate::demography::{Sex, Status};

pub(super) fn is_total(text: &str) -> bool {
    let name = simplify(text);
    say::TOTAL.has(&name) || say::BOTH_SEXES.has(&name)
}

/// The code of a cell such as `Y20:20 years` or `F:Females`.
pub(super) fn code(text: &str) -> &str {
    let is_code = |code: &str| {
        code.starts_with(|c: char| c.is_ascii_uppercase())
            && !code.contains(|c: char| c.is_lowercase() || c == ' ')
    };
    text.split_once(':').map(|parts| parts.0).filter(|code| is_code(code)).unwrap_or(text)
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
pub(super) fn unprotected(text: &str) -> &str {
    text.trim_start_matches(['\'', '=']).trim_matches('"')
}

pub(super) fn range(text: &str) -> Option<(i16, i16)> {
    let (first, last) = text.split_once(DASHES).or_else(|| text.split_once("to"))?;
    Some((whole(first)?, whole(last.trim_start_matches('-'))?))
}

pub(super) fn sex(text: &str) -> Option<Sex> {
    match &*simplify(text) {
        "male" | "m" | "man" => Some(Sex::Male),
        "female" | "f" | "w" | "woman" => Some(Sex::Female),
        word if say::MALE.has(word) => Some(Sex::Male),
        word => say::FEMALE.has(word).then_some(Sex::Female),
    }
}

pub fn marital(text: &str) -> Option<MaritalLabel> {
    let status = match &*simplify(text) {
        word if say::SINGLE.has(word) => Status::Single,
        word if say::MARRIED.has(word) => Status::Married,
        word if say::WIDOWED.has(word) => Status::Widowed,
        word if say::DIVORCED.has(word) => Status::Divorced,
        "single_cohabiting" | "never_married_cohabiting" => Status::SingleCohabiting,
        "widowed_cohabiting" => Status::WidowedCohabiting,
        "divorced_cohabiting" => Status::DivorcedCohabiting,
        "separated" => return Some(MaritalLabel::Separated),
        other => return is_total(other).then_some(MaritalLabel::Total),
    };
    Some(MaritalLabel::Status(status))
}
