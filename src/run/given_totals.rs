//! A user's table of totals by year, which a run is validated against.

use crate::error::{Error, Result};
use crate::input::{Files, Source, TableSpec, decode_text, read_file, read_yearly_columns};
use crate::observe::variable;
use crate::output::Total;
use crate::validate::{Kind, Quantity};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;

static COLUMNS: LazyLock<Vec<&str>> = LazyLock::new(|| {
    Total::COLUMNS.iter().map(|(_, name)| *name).chain(["immigration", "emigration"]).collect()
});

/// Paths from one folder.
struct Beside<'a>(&'a Path);

impl Files for Beside<'_> {
    fn open(&self, path: &str) -> Result<Source> {
        read_file(&self.0.join(path))
    }
}

/// Each column's mean over replications, for any of the columns of `totals.csv`. `path` is the
/// table, or a TOML file with the keys of a table entry.
pub(super) fn read(path: &Path, warnings: &mut Vec<String>) -> Result<BTreeMap<Quantity, f64>> {
    let tables = if path.extension().is_some_and(|ending| ending == "toml") {
        let Source { name, bytes } = read_file(path)?;
        let spec: TableSpec = toml::from_str(&decode_text(&name, &bytes)?)
            .map_err(|cause| Error::of_file(&name, cause.message().trim_end()))?;
        read_yearly_columns(&spec, &COLUMNS, &Beside(path.parent().unwrap_or(Path::new(""))))?
    } else {
        let spec = TableSpec::path(path.to_string_lossy());
        read_yearly_columns(&spec, &COLUMNS, &Beside(Path::new(""))).map_err(|error| {
            error.with_advice("to set such keys, give --against a .toml file with `file` and them")
        })?
    };
    let mut sums: BTreeMap<Quantity, (f64, f64)> = BTreeMap::new();
    for table in tables {
        let Some(column) = variable(&table.value_column) else {
            continue;
        };
        for row in &table.rows {
            let quantity = Quantity::total(column, row.year);
            if row.value < 0.0 && quantity.kind() != Kind::Migration {
                return Err(row.error(format!("`{}` is negative", column.name)));
            }
            let (sum, count) = sums.entry(quantity).or_default();
            (*sum, *count) = (*sum + row.value, *count + 1.0);
        }
        for note in table.notes {
            if !warnings.contains(&note) {
                warnings.push(note);
            }
        }
    }
    Ok(sums.into_iter().map(|(quantity, (sum, count))| (quantity, sum / count)).collect())
}
