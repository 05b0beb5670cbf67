//! Words that users type: comparing them, suggesting them and writing them back.

use std::borrow::Cow;

/// The candidate that `word` is most likely a slip for, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.chars().take(80).collect::<String>().to_lowercase();
    let close = |candidate: &'a str| {
        let known = candidate.chars().take(80).collect::<String>().to_lowercase();
        let distance = strsim::osa_distance(&word, &known);
        let lengths = [&word, &known].map(|text| text.chars().count());
        let shorter = lengths[0].min(lengths[1]);
        let part = shorter >= 3 && (known.contains(&word) || word.contains(&known));
        // Another number is another meaning: per_1000 is no slip for per_10000000.
        let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "");
        let is_scale = word.starts_with("per") && digits(&word) != digits(&known);
        (!is_scale && (part || distance <= lengths[0].max(lengths[1]).div_ceil(3)))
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

/// The end of a message about an unknown `word`: the nearest known one, or else all of them.
pub fn suggestion(word: &str, known: &[&str]) -> String {
    match nearest(word, known.iter().copied()) {
        Some(near) => format!("; did you mean `{near}`?"),
        None => format!("; the choices are {}", listed(known)),
    }
}

/// The first few of `words`, quoted, for a message.
pub(super) fn listed<T: AsRef<str>>(words: impl IntoIterator<Item = T>) -> String {
    let mut words = words.into_iter();
    let mut list: Vec<_> = words.by_ref().take(20).map(|word| quoted(word.as_ref())).collect();
    list.extend(words.next().map(|_| "...".to_owned()));
    list.join(", ")
}

/// A file's text in backticks, cut short and without control characters, for a message.
pub fn quoted(text: &str) -> String {
    let shown: String =
        text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(60).is_some() { "..." } else { "" })
}

/// `text` in lower case, without accents and with `_` between its words: `Never married` becomes
/// `never_married`.
pub(crate) fn simplify(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| byte.is_ascii_lowercase()) {
        return text.into();
    }
    let mut simple = String::with_capacity(text.len());
    for word in text.split(|c: char| !is_in_word(c)).filter(|word| !word.is_empty()) {
        if !simple.is_empty() {
            simple.push('_');
        }
        word.chars().for_each(|letter| push_plain(&mut simple, letter));
    }
    simple.into()
}

/// Whether a simplified `text` has the whole words of `phrase`, where a final `*` is any ending.
pub(super) fn has_phrase(text: &str, phrase: &str) -> bool {
    let start = phrase.trim_end_matches('*');
    let is_edge = |byte: Option<&u8>| byte.is_none_or(|&byte| byte == b'_');
    let is_whole = |at: usize| {
        is_edge(text.as_bytes()[..at].last())
            && (start.len() < phrase.len() || is_edge(text.as_bytes().get(at + start.len())))
    };
    text.contains(start) && text.match_indices(start).any(|found| is_whole(found.0))
}

/// Accents that are stored apart from their letters.
fn is_accent(c: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&c)
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || is_accent(c)
}

fn push_plain(text: &mut String, letter: char) {
    if letter.is_ascii() {
        return text.push(letter.to_ascii_lowercase());
    }
    for letter in letter.to_lowercase().filter(|&letter| !is_accent(letter)) {
        match letter {
            'à'..='å' => text.push('a'),
            'ç' => text.push('c'),
            'è'..='ë' => text.push('e'),
            'ì'..='ï' => text.push('i'),
            'ñ' => text.push('n'),
            'ò'..='ö' => text.push('o'),
            'ù'..='ü' => text.push('u'),
            'ß' => text.push_str("ss"),
            _ => text.push(letter),
        }
    }
}

/// The simplified words, numbers and signs of `text`: `PopMale85+` has `pop`, `male`, `85` and `+`.
pub(super) fn tokens(text: &str) -> Vec<String> {
    let (mut tokens, mut before) = (Vec::<String>::new(), ' ');
    for c in text.chars() {
        let goes_on = is_in_word(before)
            && c.is_ascii_digit() == before.is_ascii_digit()
            && !(before.is_lowercase() && c.is_uppercase());
        match (c, tokens.last_mut()) {
            ('=', Some(last)) if matches!(before, '<' | '>') => last.push(c),
            ('≥', _) => tokens.push(">=".into()),
            ('≤', _) => tokens.push("<=".into()),
            ('+' | '<' | '>' | '&' | '/' | '%', _) => tokens.push(c.into()),
            _ if super::number::DASHES.contains(&c) => tokens.push("-".into()),
            _ if !is_in_word(c) => {}
            (_, Some(last)) if goes_on => push_plain(last, c),
            _ => {
                let mut word = String::new();
                push_plain(&mut word, c);
                tokens.push(word);
            }
        }
        before = c;
    }
    tokens
}
