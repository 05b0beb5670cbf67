//! Columns of numbers from a table.

use crate::demography::Year;
use crate::error::Result;
use crate::table::Table;
use std::collections::BTreeMap;

/// Rows of numbers, under their key cells joined by commas. An empty cell is not a number.
pub struct Groups<const N: usize>(pub BTreeMap<String, Vec<[f64; N]>>);

impl<const N: usize> Groups<N> {
    pub fn read(table: &Table, keys: &[&str], columns: [&str; N]) -> Result<Self> {
        Self::read_rows(table, 0..table.len(), keys, columns)
    }

    /// As [`Groups::read`], for a few years of a long table.
    pub fn read_years(
        table: &Table,
        years: &[Year],
        keys: &[&str],
        columns: [&str; N],
    ) -> Result<Self> {
        let column = table.column("year")?;
        let is_wanted = |&row: &usize| {
            let year = column.number(row).or_else(|| table.row(row).number("year").ok());
            years.iter().any(|wanted| Some(wanted.0.into()) == year)
        };
        Self::read_rows(table, (0..table.len()).filter(is_wanted), keys, columns)
    }

    fn read_rows(
        table: &Table,
        rows: impl Iterator<Item = usize>,
        keys: &[&str],
        columns: [&str; N],
    ) -> Result<Self> {
        let (mut groups, mut key) = (BTreeMap::<String, Vec<_>>::new(), String::new());
        for row in rows.map(|index| table.row(index)) {
            key.clear();
            for (place, column) in keys.iter().enumerate() {
                key.extend([if place > 0 { "," } else { "" }, &row.text(column)?]);
            }
            let mut numbers = [f64::NAN; N];
            for (number, column) in numbers.iter_mut().zip(columns) {
                *number = row.optional_number(column)?.unwrap_or(f64::NAN);
            }
            match groups.get_mut(&key) {
                Some(rows) => rows.push(numbers),
                None => groups.extend([(key.clone(), vec![numbers])]),
            }
        }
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
