//! The names and codes that publishers use for one country. Any other is matched as it is written.

use super::cell;
use super::words::simplify;
use std::collections::BTreeMap;
use std::sync::LazyLock;

/// Each spelling, simplified, with its line of `countries.txt`.
static LINES: LazyLock<BTreeMap<String, &str>> = LazyLock::new(|| {
    let spelt = |line: &'static str| line.split('|').map(move |name| (simplify(name).into(), line));
    include_str!("countries.txt").lines().flat_map(spelt).collect()
});

/// Without a gloss, as in `DE:Germany` or `Germany (until 1990 former territory of the FRG)`.
fn short(name: &str) -> &str {
    cell::code(name).split(" (").next().unwrap_or(name)
}

/// Every name and code of a listed country, the usual name first.
pub(super) fn spellings(name: &str) -> Vec<&'static str> {
    LINES.get(&*simplify(short(name))).map_or(Vec::new(), |line| line.split('|').collect())
}

/// The usual name of a listed country, or else `name`.
pub fn usual_name(name: &str) -> &str {
    spellings(name).first().copied().unwrap_or(short(name))
}

pub fn same_country(one: &str, other: &str) -> bool {
    simplify(usual_name(one)) == simplify(usual_name(other))
}
