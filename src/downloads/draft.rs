//! The text of a scenario on the chosen downloads.

use super::choose::{Choice, Set, span, years};
use super::identify::{Found, Kind};
use crate::demography::Year;
use crate::error::{Error, Result};
use crate::input::TableSpec;
use std::collections::BTreeSet;
use std::fmt::Write;
use toml::Value;

/// With fewer years of counts than this, the scenario goes on into the future.
const SHORTEST_HISTORY: i16 = 10;
const YEARS_AHEAD: i16 = 25;

/// The scenario, and the names of the files that it reads.
pub(super) fn write(
    choice: &Choice,
    name: &str,
    end_year: Option<Year>,
) -> Result<(String, BTreeSet<String>)> {
    let (start, last_count, why) = start(choice)?;
    let is_history = last_count - start >= SHORTEST_HISTORY;
    let (end, until) = match end_year {
        Some(year) => (year, ""),
        None if is_history => (last_count, ", which has the last count of the population"),
        None => (last_count + YEARS_AHEAD, "; a table's last rates hold from its last year on"),
    };
    let description = format!("{} from downloads", choice.country.unwrap_or("A population"));
    let mut draft = Draft { choice, files: BTreeSet::new(), text: String::new() };
    let _ = write!(
        draft.text,
        "# A kinsim scenario. Paths are relative to this file. `kinsim check` shows how it is read.\n\
         format = 1\nname = {}\ndescription = {}\n\n\
         start_year = {start} # {why}\nend_year = {end} # the last year simulated{until}\n",
        Value::from(name),
        Value::from(description),
    );
    draft.section("population", std::slice::from_ref(&choice.population));
    draft.section("mortality", &choice.mortality);
    draft.section("fertility", &choice.fertility);
    draft.text += "# boys_per_girl = 1.05 # the sex ratio at birth\n";

    let is_given =
        choice.migration.first().is_some_and(|set| years(set).is_none_or(|span| span[0] <= start));
    let is_residual = !is_given && last_count > start;
    if choice.migration.is_empty() {
        draft.text += if is_residual {
            "\n[migration]\n"
        } else {
            "\n# Nobody migrates. A [migration] section needs a table of net migrants by age and sex, or\n\
             # `residual = true` and a population table with later years.\n"
        };
    } else {
        draft.section("migration", &choice.migration);
    }
    if is_residual {
        draft.text += "# Net migration is whatever carries the population from each count to the next.\nresidual = true\n";
    }
    draft.text += "\n# Nobody marries or divorces, though every child has two parents. `kinsim init other --from ssa-1997`\n\
                   # writes [marriage] and [divorce] sections with American rates, which can be copied here.\n";
    Ok((draft.text, draft.files))
}

/// The first year, the year of the last count, and why the first is what it is.
fn start(choice: &Choice) -> Result<(Year, Year, &'static str)> {
    let spans = || [&choice.mortality, &choice.fertility].into_iter().filter_map(|sets| span(sets));
    let Some([first, last]) = years(&choice.population) else {
        let year = spans().map(|span| span[1]).min().ok_or_else(|| {
            Error::input("none of the tables has a year, so there is none to start in: give the population table a column `year`")
        })?;
        return Ok((
            year,
            year,
            "CHECK THIS: the population table has no year, and this is the rates' last",
        ));
    };
    // 1 January is found between two summers.
    let first = (first + i16::from(choice.population[0].is_mid_year)).min(last);
    Ok(match spans().map(|span| span[0]).fold(first, Year::max) {
        year if year <= last => (year, last, "the first year that all the tables have"),
        _ => (last, last, "the last count of the population; the rates are of later years"),
    })
}

struct Draft<'a> {
    choice: &'a Choice<'a>,
    files: BTreeSet<String>,
    text: String,
}

impl Draft<'_> {
    fn section(&mut self, name: &str, sets: &[Set]) {
        let _ = writeln!(self.text, "\n[{name}]");
        let mut entries = Vec::new();
        for (at, set) in sets.iter().enumerate() {
            for table in set {
                let _ =
                    writeln!(self.text, "# {}", table.describe().replace(char::is_control, " "));
                let mut entry = table.entry.clone();
                // Of years that two sets have, the better one's are read.
                let spans = span(&sets[..at]).zip(table.years);
                if let Some((held, own)) =
                    spans.filter(|(held, own)| own[0] <= held[1] && held[0] <= own[1])
                {
                    let years = if own[1] > held[1] {
                        [held[1] + 1, own[1]]
                    } else {
                        [own[0], held[0] + -1]
                    };
                    entry.insert(
                        "years".into(),
                        years.map(|year| i64::from(year.0)).to_vec().into(),
                    );
                }
                if matches!(table.kind, Kind::Deaths | Kind::Births) {
                    let people = self
                        .choice
                        .exposure
                        .iter()
                        .map(|people: &&Found| shortest(people.entry.clone()));
                    entry.insert("exposure".into(), one_or_all(people.collect()));
                }
                entries.push(shortest(entry));
            }
        }
        let table = one_or_all(entries);
        let _ = writeln!(self.text, "table = {table}");
        if let Ok(mut spec) = TableSpec::parse(table) {
            self.files.extend(spec.paths_mut().map(|path| path.clone()));
        }
    }
}

/// An entry with no key but its file is that file's path.
fn shortest(mut entry: toml::Table) -> Value {
    if entry.len() == 1
        && let Some(path) = entry.remove("file")
    {
        path
    } else {
        Value::Table(entry)
    }
}

fn one_or_all(mut entries: Vec<Value>) -> Value {
    if entries.len() == 1 { entries.remove(0) } else { Value::Array(entries) }
}
