//! Reading a run or projection folder back.

use super::stocks::EVENTS;
use super::{Contents, Manifest, Total};
use crate::accounts::legal_status::Account;
use crate::demography::{Age, AgeGroup, Group, Marital, Sex, Status, Year};
use crate::error::{Error, Result};
use crate::input;
use crate::model::Ledger;
use crate::validate::{self, BreakdownTotals, Estimate, Kind, Quantity};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A table as kinsim writes them: a header, and no quoting that matters.
pub struct StoredTable {
    name: String,
    text: String,
}

pub struct StoredRow<'a> {
    table: &'a StoredTable,
    header: &'a [&'a str],
    line: usize,
    cells: &'a [&'a str],
}

impl StoredTable {
    pub fn read(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let bytes = std::fs::read(path)
            .map_err(|cause| Error::input(format!("cannot read {name}: {cause}")))?;
        // A table as kinsim left it needs no decoding, which would copy its megabytes twice.
        let is_plain =
            |text: &String| text.is_ascii() && text.ends_with('\n') && !text.contains('\0');
        let text = match String::from_utf8(bytes) {
            Ok(text) if is_plain(&text) => text,
            Ok(text) => input::decode_text(&name, text.as_bytes())?,
            Err(other) => input::decode_text(&name, other.as_bytes())?,
        };
        Ok(Self { text, name })
    }

    /// Only the lines of `years`, from a table in order of year. Its line numbers are not the file's.
    pub fn read_years(path: &Path, years: &[Year]) -> Option<Self> {
        Some(Self { name: path.display().to_string(), text: super::excerpt::excerpt(path, years)? })
    }

    fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        let breaks = if self.text.contains('\n') { '\n' } else { '\r' };
        (1..)
            .zip(self.text.split(breaks))
            .filter(|(_, line)| line.bytes().any(|byte| !matches!(byte, b',' | b' ' | b'\r')))
    }

    pub fn header(&self) -> Vec<&str> {
        self.lines().next().map_or(Vec::new(), |(_, line)| cells(line).collect())
    }

    pub fn for_each(&self, visit: impl FnMut(&StoredRow) -> Result<()>) -> Result<()> {
        self.for_each_where(|_| true, visit)
    }

    /// Visits the rows whose whole line `keep` accepts. The others are not split into cells.
    pub fn for_each_where(
        &self,
        keep: impl Fn(&str) -> bool,
        mut visit: impl FnMut(&StoredRow) -> Result<()>,
    ) -> Result<()> {
        let (header, mut row) = (self.header(), Vec::new());
        self.lines().skip(1).filter(|(_, text)| keep(text)).try_for_each(|(line, text)| {
            row.clear();
            row.extend(cells(text));
            if row.len() != header.len() {
                return Err(Error::at(
                    &self.name,
                    line,
                    format!("has {} cells, and the header {}", row.len(), header.len()),
                ));
            }
            visit(&StoredRow { table: self, header: &header, line, cells: &row })
        })
    }
}

fn cells(line: &str) -> impl Iterator<Item = &str> {
    // Cells are short and nearly always bare, where this is several times as fast as `str::split`.
    let mut start = 0;
    line.as_bytes().split(|&byte| byte == b',').map(move |bytes| {
        let cell = &line[start..start + bytes.len()];
        start += bytes.len() + 1;
        match bytes {
            [] | [b'#'..=b'~', .., b'#'..=b'~'] => cell,
            _ => cell.trim().trim_matches('"'),
        }
    })
}

impl StoredRow<'_> {
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::at(&self.table.name, self.line, cause)
    }

    pub fn text(&self, column: &str) -> Result<&str> {
        let place = self.header.iter().position(|name| name.eq_ignore_ascii_case(column));
        place
            .map(|place| self.cells[place])
            .ok_or_else(|| Error::input(format!("{} has no column `{column}`", self.table.name)))
    }

    /// `None` for an empty cell.
    pub fn optional<T>(
        &self,
        column: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let text = Some(self.text(column)?).filter(|text| !text.is_empty());
        text.map(|text| {
            parse(text).ok_or_else(|| {
                self.error(format!("{} is not a possible `{column}`", input::quoted(text)))
            })
        })
        .transpose()
    }

    pub fn required<T>(&self, column: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T> {
        self.optional(column, parse)?.ok_or_else(|| self.error(format!("`{column}` is empty")))
    }

    pub fn number(&self, column: &str) -> Result<f64> {
        self.required(column, number)
    }

    pub fn optional_number(&self, column: &str) -> Result<Option<f64>> {
        self.optional(column, number)
    }
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

fn year(text: &str) -> Option<Year> {
    text.parse().ok().map(Year)
}

fn age(text: &str) -> Option<Age> {
    text.parse().ok().map(Age).filter(|age| (Age::NEWBORN..=Age::OLDEST).contains(age))
}

fn age_group(text: &str) -> Option<AgeGroup> {
    match text.split_once('-') {
        Some((first, last)) => Some(AgeGroup { first: age(first)?, last: Some(age(last)?) }),
        None => Some(AgeGroup { first: age(text.strip_suffix('+')?)?, last: None }),
    }
}

fn sex(text: &str) -> Option<Sex> {
    Sex::ALL.into_iter().find(|sex| sex.name() == text)
}

/// A finished run or projection.
pub struct Stored {
    pub folder: PathBuf,
    pub manifest: Manifest,
}

impl Stored {
    pub fn open(folder: &Path) -> Result<Self> {
        // A run's `macro/` is a projection folder, described by the run's manifest.
        let run = folder
            .parent()
            .filter(|_| folder.ends_with("macro") && !folder.join(Manifest::FILE).exists());
        let manifest = match run {
            Some(run) => Manifest {
                contents: Contents::Projection,
                simulation: None,
                validation: None,
                ..Manifest::read(run)?
            },
            None => Manifest::read(folder)?,
        };
        if manifest.contents == Contents::Part {
            return Err(Error::input(format!(
                "{} is one part of a run: join the parts with `kinsim merge`",
                folder.display()
            )));
        }
        Ok(Self { folder: folder.into(), manifest })
    }

    pub fn table(&self, name: &str) -> Result<StoredTable> {
        StoredTable::read(&self.folder.join(name))
    }

    /// The rows of a run's `validation.csv`.
    pub fn estimates(&self) -> Result<Vec<Estimate>> {
        let mut estimates = Vec::new();
        self.table("validation.csv")?.for_each(|row| {
            let quantity = Quantity {
                name: row.text("quantity")?.to_owned().into(),
                year: row.optional("year", year)?,
                sex: row.optional("sex", sex)?,
                age: row.optional("age", age_group)?,
            };
            let (micro, reference) = (row.number("micro")?, row.number("macro")?);
            estimates.push(Estimate {
                quantity,
                micro,
                reference,
                standard_error: row.number("standard_error")?,
            });
            Ok(())
        })?;
        match self.manifest.validation.map(|validated| validated.rows) {
            Some(rows) if rows != estimates.len() => Err(Error::input(format!(
                "{} has {} rows, and the run wrote {rows}",
                self.folder.join("validation.csv").display(),
                estimates.len()
            ))),
            _ => Ok(estimates),
        }
    }

    /// The compared quantities as the folder's own tables give them.
    pub fn quantities(&self) -> Result<BTreeMap<Quantity, f64>> {
        let layout = crate::model::Layout { same_sex: false, ..self.manifest.layout };
        let in_run = |text: &str| {
            year(text).filter(|year| (layout.start_year..=layout.end_year).contains(year))
        };
        let group = |row: &StoredRow| row.required("sex", sex).map(|sex| Group::ALL[sex as usize]);
        let mut ledger = Ledger::<f64>::new(layout);
        self.table("population.csv")?.for_each(|row| {
            let marital = row
                .required("marital", |text| Marital::ALL.into_iter().find(|m| m.name() == text))?;
            let (year, age, mut persons) =
                (row.required("year", in_run)?, row.required("age", age)?, row.number("persons")?);
            if layout.cohabitation && marital != Marital::Married {
                let cohabiting = row.number("cohabiting")?;
                ledger.stock_mut(year, group(row)?, Status::COHABITING[marital as usize])[age] +=
                    cohabiting;
                persons -= cohabiting;
            }
            ledger.stock_mut(year, group(row)?, marital.into())[age] += persons;
            Ok(())
        })?;
        self.table("events.csv")?.for_each(|row| {
            let (event, _) = row.required("event", |text| {
                EVENTS.into_iter().find(|&(event, name)| name == text && layout.has(event))
            })?;
            ledger.event_mut(row.required("year", in_run)?, group(row)?, event)
                [row.required("age", age)?] += row.number("count")?;
            Ok(())
        })?;
        let mut orphans = BTreeMap::new();
        self.table("orphanhood.csv")?.for_each(|row| {
            let fates = [
                0.0,
                row.number("only_mother_alive")?,
                row.number("only_father_alive")?,
                row.number("neither_alive")?,
            ];
            orphans.insert((row.required("year", in_run)?, row.required("age", age)?), fates);
            Ok(())
        })?;

        let mut quantities = BTreeMap::new();
        let fates = |year, age| orphans.get(&(year, age)).copied().unwrap_or_default();
        validate::measure(&ledger, fates, |quantity, value| quantities.extend([(quantity, value)]));
        validate::measure_oldest(&ledger, |quantity, value| quantities.extend([(quantity, value)]));
        quantities.extend(read_totals(&self.folder.join("totals.csv"))?);
        if self.manifest.layout.same_sex {
            self.table("couples.csv")?.for_each(|row| {
                for column in ["couples", "marriages", "divorces", "widowings"] {
                    let name = format!("{}_{column}", row.text("market")?);
                    for year in [Some(row.required("year", in_run)?), None] {
                        let quantity =
                            Quantity { name: name.clone().into(), ..Quantity::total("", year) };
                        *quantities.entry(quantity).or_default() += row.number(column)?;
                    }
                }
                Ok(())
            })?;
        }
        self.breakdowns()?
            .measure(&layout, |quantity, value| quantities.extend([(quantity, value)]));
        Ok(quantities)
    }

    /// The totals of the optional tables that the folder has.
    fn breakdowns(&self) -> Result<BreakdownTotals> {
        let layout = self.manifest.layout;
        let index = |row: &StoredRow| {
            row.required("year", |text| {
                let within = |year: &Year| (layout.start_year..=layout.end_year).contains(year);
                year(text).filter(within).map(|year| layout.index_of(year))
            })
        };
        let mut totals = BreakdownTotals::default();
        if self.folder.join("streams.csv").exists() {
            totals.temporary = vec![Account::default(); layout.year_count()];
            self.table("streams.csv")?.for_each(|row| {
                if row.text("stream")? == "temporary" {
                    let values: Result<Vec<_>> =
                        Account::NAMES.iter().map(|n| row.number(n)).collect();
                    let (values, sum) = (values?, &mut totals.temporary[index(row)?]);
                    *sum = sum.plus(&Account::from_fn(|item| values[item]), 1.0);
                }
                Ok(())
            })?;
        }
        if self.folder.join("noninstitutional.csv").exists() {
            totals.noninstitutional = vec![0.0; layout.year_count()];
            self.table("noninstitutional.csv")?.for_each(|row| {
                totals.noninstitutional[index(row)?] += row.number("persons")?;
                Ok(())
            })?;
        }
        Ok(totals)
    }
}

/// A folder's own `totals.csv`: each column's mean over replications.
/// Empty cells are left out.
fn read_totals(path: &Path) -> Result<BTreeMap<Quantity, f64>> {
    let table = StoredTable::read(path)?;
    let known: Vec<_> = Total::COLUMNS
        .iter()
        .map(|(_, name)| *name)
        .chain(["immigration", "emigration", "replication", "year"])
        .collect();
    let mut columns = Vec::new();
    for name in table.header().into_iter().filter(|name| !name.is_empty()) {
        match known.iter().find(|known| known.eq_ignore_ascii_case(name)) {
            Some(&known) => columns.push(known),
            None => {
                let hint = input::suggestion(name, &known);
                return Err(Error::at(
                    &table.name,
                    1,
                    format!("{} is not a column of totals{hint}", input::quoted(name)),
                ));
            }
        }
    }
    let replicated = columns.contains(&"replication");
    columns.retain(|&name| name != "replication" && name != "year");
    let mut sums: BTreeMap<Quantity, (f64, f64)> = BTreeMap::new();
    let mut seen = std::collections::BTreeSet::new();
    table.for_each(|row| {
        let year = row.required("year", year)?;
        if !seen.insert((
            year,
            if replicated { row.text("replication")?.to_owned() } else { String::new() },
        )) {
            return Err(row.error(format!("repeats the year {year}")));
        }
        for &column in &columns {
            let quantity = Quantity::total(column, Some(year));
            let may_be_negative = quantity.kind() == Kind::Migration;
            if let Some(value) =
                row.optional(column, |text| number(text).filter(|&n| n >= 0.0 || may_be_negative))?
            {
                let (sum, count) = sums.entry(quantity).or_default();
                (*sum, *count) = (*sum + value, *count + 1.0);
            }
        }
        Ok(())
    })?;
    Ok(sums.into_iter().map(|(quantity, (sum, count))| (quantity, sum / count)).collect())
}
