//! Columns of numbers from a stored table.

use crate::demography::Year;
use crate::error::Result;
use crate::output::StoredTable;
use std::collections::BTreeMap;
use std::path::Path;

/// Rows of numbers, under their key cells joined by commas. An empty cell is not a number.
pub struct Groups<const N: usize>(pub BTreeMap<String, Vec<[f64; N]>>);

impl<const N: usize> Groups<N> {
    pub fn read(table: &StoredTable, keys: &[&str], columns: [&str; N]) -> Result<Self> {
        Self::read_lines(table, |_| true, keys, columns)
    }

    /// As [`Groups::read`] for a few years of a long table whose first column is the year. Where it
    /// is known how many rows a year has, they are looked up, and the whole file is read only if
    /// that fails.
    pub fn read_years(
        path: &Path,
        years: &[Year],
        rows_a_year: Option<usize>,
        keys: &[&str],
        columns: [&str; N],
    ) -> Result<Self> {
        let starts: Vec<_> = years.iter().map(|year| format!("{year},")).collect();
        let keep = |line: &str| starts.iter().any(|start| line.starts_with(start));
        let looked_up = rows_a_year.and_then(|rows| {
            let groups =
                Self::read_lines(&StoredTable::read_years(path, years)?, keep, keys, columns)
                    .ok()?;
            (groups.0.values().map(Vec::len).sum::<usize>() == rows * years.len()).then_some(groups)
        });
        looked_up
            .map_or_else(|| Self::read_lines(&StoredTable::read(path)?, keep, keys, columns), Ok)
    }

    fn read_lines(
        table: &StoredTable,
        keep: impl Fn(&str) -> bool,
        keys: &[&str],
        columns: [&str; N],
    ) -> Result<Self> {
        let (mut groups, mut key) = (BTreeMap::<String, Vec<_>>::new(), String::new());
        table.for_each_where(keep, |row| {
            key.clear();
            for (place, column) in keys.iter().enumerate() {
                key.extend([if place > 0 { "," } else { "" }, row.text(column)?]);
            }
            let mut numbers = [f64::NAN; N];
            for (number, column) in numbers.iter_mut().zip(columns) {
                *number = row.optional_number(column)?.unwrap_or(f64::NAN);
            }
            match groups.get_mut(&key) {
                Some(rows) => rows.push(numbers),
                None => groups.extend([(key.clone(), vec![numbers])]),
            }
            Ok(())
        })?;
        Ok(Self(groups))
    }

    /// The rows of a key, in the table's order.
    pub fn rows(&self, key: &str) -> impl Iterator<Item = [f64; N]> + Clone + use<'_, N> {
        self.0.get(key).into_iter().flatten().copied()
    }

    /// One column of a key's rows against the first.
    pub fn curve(&self, key: &str, column: usize) -> impl Iterator<Item = [f64; 2]> + use<'_, N> {
        self.rows(key).map(move |row| [row[0], row[column]])
    }
}
