//! Numbers with a decimal point or a decimal comma, and with or without thousands separators.

/// The dashes that stand in for a hyphen or a minus sign.
pub(super) const DASHES: [char; 7] = ['-', '‐', '‑', '‒', '–', '—', '−'];
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    pub const BOTH: [Decimal; 2] = [Self::Point, Self::Comma];

    /// The finite number that `text` is with this decimal mark.
    pub fn parse(self, text: &str) -> Option<f64> {
        if self == Self::Point
            && let Ok(number) = text.parse::<f64>()
        {
            // Adding zero turns -0 into 0.
            return number.is_finite().then_some(number + 0.0);
        }
        let (mark, grouping) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let bracketed = text.strip_prefix('(').and_then(|text| text.strip_suffix(')'));
        let (sign, text) = match text.strip_prefix(DASHES).or(bracketed) {
            Some(magnitude) => ("-", magnitude),
            None => ("", text.strip_prefix('+').unwrap_or(text)),
        };
        let (whole, rest) = text.split_at(text.find([mark, 'e', 'E']).unwrap_or(text.len()));
        let groups: Vec<_> = whole.split(|c| c == grouping || SPACERS.contains(&c)).collect();
        let well_grouped = match groups[..] {
            [first, ref middle @ .., last] => {
                // India groups all but the last three digits in twos.
                let all_of = |digits: usize| middle.iter().all(|group| group.len() == digits);
                let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
                leads && last.len() == 3 && (all_of(3) || (all_of(2) && first.len() < 3))
            }
            _ => true,
        };
        let digits = groups.concat();
        if !well_grouped
            || !digits.bytes().all(|byte| byte.is_ascii_digit())
            || rest.contains(grouping)
        {
            return None;
        }
        let number: f64 = format!("{sign}{digits}{}", rest.replace(mark, ".")).parse().ok()?;
        number.is_finite().then_some(number + 0.0)
    }

    /// The only mark with which `text` is a number, as with `0,25` or `1,234.5`.
    pub fn shown_by(text: &str) -> Option<Decimal> {
        if !text.contains(['.', ',']) {
            return None;
        }
        match Self::BOTH.map(|decimal| decimal.parse(text)) {
            [Some(_), None] => Some(Self::Point),
            [None, Some(_)] => Some(Self::Comma),
            _ => None,
        }
    }
}

pub(super) fn is_number(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
        && Decimal::BOTH.iter().any(|decimal| decimal.parse(text).is_some())
}

/// `text` without the one-letter or symbol footnote marks at its ends, as in `f1.59` or `2025d`.
pub(super) fn without_footnotes(text: &str) -> &str {
    let is_mark = |c: char| c.is_ascii_lowercase() || "*†‡".contains(c);
    let bare = text.strip_prefix(is_mark).unwrap_or(text);
    let bare = bare.strip_suffix(is_mark).unwrap_or(bare).trim();
    if is_number(bare) { bare } else { text }
}

/// `text` without the flags that follow a value, as in `1.5 p`, `: bep` or `2021 (p)`. Letters
/// that might stand for thousands or millions are no flags.
pub(super) fn without_flags(text: &str) -> &str {
    if !text.ends_with(|c: char| c.is_ascii_lowercase() || c == ')' || c == ']') {
        return text;
    }
    let Some(at) = text.rfind([' ', '(', '[']) else { return text };
    let flags = text[at + 1..].trim_end_matches([')', ']']);
    let value = text[..at].trim_end();
    let are_flags = (1..=4).contains(&flags.len())
        && flags
            .chars()
            .all(|flag| "bcdefiprsuz".contains(flag) || (flag == 'n' && flags.len() == 1));
    if are_flags && (value == ":" || is_number(value)) { value } else { text }
}

/// A cell without its flags, and without its footnote marks if the entry says that it has them.
pub(super) fn bare(text: &str, footnotes: bool) -> &str {
    let text = without_flags(text);
    if footnotes { without_footnotes(text) } else { text }
}
