//! Years that are missing from a regular run of years.

use crate::demography::Year;
use crate::input::Table;
use std::collections::BTreeSet;

/// A last year this far beyond a regular run is more likely mistyped than meant.
const STRAY: i16 = 101;

/// A step in the years that is longer than the equal steps around it, within `first` to `last`.
pub(in crate::rates) fn missing_years(table: &Table, first: Year, last: Year) -> Option<String> {
    let mut years = BTreeSet::new();
    years.extend(table.rows.iter().filter_map(|row| row.year));
    let years = Vec::from_iter(years);
    let steps: Vec<i16> = years.windows(2).map(|pair| pair[1] - pair[0]).collect();
    (0..steps.len()).find_map(|at| {
        let (from, to) = (years[at], years[at + 1]);
        let around = [&steps[at.saturating_sub(2)..at], &steps[at + 1..steps.len().min(at + 3)]];
        let is_inner = around.iter().all(|side| !side.is_empty());
        let around = around.concat();
        let is_regular = around.len() >= 2 && around.iter().all(|&step| step == around[0]);
        let is_long = is_regular && steps[at] > around[0] && (is_inner || steps[at] >= STRAY);
        (is_long && from < last && to > first).then(|| {
            format!(
                "its years go up by {}, but there is none between {from} and {to}; those years \
                 are interpolated",
                around[0]
            )
        })
    })
}
