//! Words that users type: comparing them, suggesting them and writing them back.

use std::borrow::Cow;

/// The candidate that `word` is most likely a slip for, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.chars().take(80).collect::<String>().to_lowercase();
    let close = |candidate: &'a str| {
        let known = candidate.chars().take(80).collect::<String>().to_lowercase();
        let distance = strsim::osa_distance(&word, &known);
        let shorter = word.len().min(known.len());
        let part = shorter >= 3 && (known.contains(&word) || word.contains(&known));
        (part || distance <= word.len().max(known.len()).div_ceil(3))
            .then_some((distance, candidate))
    };
    candidates.into_iter().filter_map(close).min_by_key(|found| found.0).map(|found| found.1)
}

/// `text` as one CSV field, quoted if need be, that no spreadsheet takes for a formula.
pub fn csv_text(text: &str) -> Cow<'_, str> {
    let starts_formula =
        |text: &str| text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    // A spreadsheet set to another separator starts a new cell after any of these, quoted or not.
    let breaks = [',', ';', '\t', '\r', '\n'];
    if !starts_formula(text) && !text.contains(breaks) && !text.contains('"') {
        return text.into();
    }
    let mut field = String::from('"');
    for piece in text.split_inclusive(breaks) {
        if starts_formula(piece.trim_start_matches(|c: char| c == '"' || c.is_whitespace())) {
            field.push('\'');
        }
        field.push_str(&piece.replace('"', "\"\""));
    }
    field.push('"');
    field.into()
}
