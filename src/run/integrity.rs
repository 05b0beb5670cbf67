//! Whether a stored folder's tables are fit to be judged.

use crate::error::Result;
use crate::output::{Change, Changed, Listing, Manifest, Stored, is_table, tolerate_edits};
use std::collections::BTreeMap;

/// The tables that validation reads.
const READ: [&str; 8] = [
    "totals",
    "population",
    "events",
    "orphanhood",
    "couples",
    "streams",
    "noninstitutional",
    "validation",
];

/// The columns of `totals.csv` in the order of `events.csv`, each with the events that make it up,
/// and what one row's count adds to it.
const TOTALS: [(&str, &[(&str, f64)]); 8] = [
    ("births", &[("birth", 1.0)]),
    ("deaths", &[("death", 1.0)]),
    ("marriages", &[("marriage", 0.5)]),
    ("divorces", &[("divorce", 0.5)]),
    ("widowings", &[("widowing", 1.0)]),
    ("net_migration", &[("immigration", 1.0), ("emigration", -1.0)]),
    ("cohabitations", &[("cohabitation", 0.5)]),
    ("separations", &[("separation", 0.5)]),
];

/// Refuses a folder with a table that is cut short, or missing and needed. Returns a warning for
/// any other change. Its `macro/` is needed only `with_projection`.
pub fn examine(stored: &Stored, with_projection: bool) -> Result<Vec<String>> {
    let is_macro = !stored.folder.join(Manifest::FILE).exists();
    let root = stored.folder.parent().filter(|_| is_macro).unwrap_or(&stored.folder);
    let manifest = Manifest::read(root)?;
    let listing = Listing::of_run(&manifest);
    let is_within = |name: &str| !is_macro || name.starts_with("macro/");
    let is_needed = |name: &str| {
        let table = name.strip_prefix("macro/").filter(|_| is_macro || with_projection);
        READ.contains(&table.unwrap_or(name).trim_end_matches(".csv"))
    };
    let mut changes = listing.changes(root, |name| is_within(name) && is_table(name));
    for name in ["events.csv", "macro/events.csv"] {
        if !(listing.0.contains_key(name) && is_within(name) && is_needed(name)) {
            continue;
        }
        let (path, known) = (root.join(name), changes.iter().position(|c| c.name == name));
        let has_fewer_rows = known.is_some_and(|at| changes[at].change == Change::CutShort);
        if !has_fewer_rows && (known.is_some() || manifest.files.is_some()) {
            continue;
        }
        let folder = Stored::open(path.parent().unwrap_or(root))?;
        match (change_of_events(&folder, has_fewer_rows), known) {
            (Ok(Some(change)), Some(at)) => changes[at].change = change,
            (Ok(Some(change)), None) => changes.push(Changed { name: name.into(), path, change }),
            _ => {}
        }
    }
    let (spared, changes): (Vec<_>, Vec<_>) =
        changes.into_iter().partition(|c| c.change == Change::Missing && !is_needed(&c.name));
    let edits = tolerate_edits(changes, "make the folder again")?;
    let mut warnings =
        Vec::from_iter(edits.iter().map(|edit| format!("{edit}, and is judged as it now is")));
    warnings.extend(spared.iter().map(Changed::to_string));
    let is_history = |name: &str| name.starts_with("histories/");
    let others = listing.changes(root, |n| is_within(n) && !is_table(n) && !is_history(n));
    warnings.extend(others.iter().map(Changed::to_string));
    if let [first, rest @ ..] = &listing.losses(root, |n| is_within(n) && is_history(n))[..] {
        let more = format!(", and {} more files of histories are missing or short", rest.len());
        warnings.push(format!("{first}{}", if rest.is_empty() { "" } else { &more }));
    }
    Ok(warnings)
}

/// `events.csv` has a row only where there are events, so an edit can leave fewer. It was cut if
/// it still adds up to `totals.csv` as far as it goes.
fn change_of_events(folder: &Stored, has_fewer_rows: bool) -> Result<Option<Change>> {
    // By year and column: the net count, and the gross.
    let (mut found, mut last) = (BTreeMap::<_, [f64; 2]>::new(), None);
    folder.table("events.csv")?.for_each(|row| {
        let (year, event, count) =
            (row.number("year")? as i64, row.text("event")?, row.number("count")?);
        for (column, (_, events)) in TOTALS.iter().enumerate() {
            for (_, factor) in events.iter().filter(|(name, _)| *name == event) {
                let [net, gross] = found.entry((year, column)).or_default();
                (*net, *gross, last) =
                    (*net + factor * count, *gross + count, Some((year, column)));
            }
        }
        Ok(())
    })?;
    let (totals, mut expected) = (folder.table("totals.csv")?, BTreeMap::<_, f64>::new());
    let replications = folder.manifest.simulation.map_or(1.0, |design| design.replications.into());
    let header = totals.header();
    totals.for_each(|row| {
        for (column, (name, _)) in TOTALS.iter().enumerate().filter(|(_, t)| header.contains(&t.0))
        {
            let key = (row.number("year")? as i64, column);
            *expected.entry(key).or_default() += row.number(name)? / replications;
        }
        Ok(())
    })?;
    expected.retain(|key, total| {
        let [net, gross] = found.get(key).copied().unwrap_or_default();
        (net - *total).abs() > 1e-5 + 1e-8 * gross
    });
    let lacks_an_end = has_fewer_rows || expected.keys().any(|key| !found.contains_key(key));
    Ok(if lacks_an_end && expected.keys().all(|&key| Some(key) >= last) {
        Some(Change::CutShort)
    } else {
        has_fewer_rows.then_some(Change::Edited)
    })
}
