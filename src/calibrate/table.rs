//! A user's table of transition rates: `[year], [sex], age, from, to, rate`.

use crate::demography::{
    ByAge, Grouped, Sex, Status, Transition, TransitionRates, Year, ungroup_rates,
};
use crate::error::{Error, Result};
use crate::input::{
    self, Files, Measure, Need, Purpose, Row, Schema, TableSpec, quoted, suggestion,
};
use std::collections::BTreeMap;

/// What `to` says for a death, and for the death of a partner.
pub const DEAD: &str = "dead";
pub const BEREAVED: &str = "bereaved";
/// What `from` says for a death rate that all statuses share.
const ALL: &str = "all";
/// Higher rates are in the wrong unit.
const HIGHEST_RATE: f64 = 25.0;

const SCHEMA: Schema = Schema {
    sex: Need::Optional,
    labels: &[("from", Need::Required), ("to", Need::Required)],
    ..Schema::new(Purpose::Other, &[Measure::Rates])
};

pub struct Schedules {
    /// One entry for each sex, or one for a table without sexes.
    pub by_sex: BTreeMap<Option<Sex>, TransitionRates>,
    pub notes: Vec<String>,
}

/// Reads the rates of `year`, which a table of several years needs.
pub fn read(spec: &TableSpec, files: &dyn Files, year: Option<Year>) -> Result<Schedules> {
    let mut table = input::read(spec, &SCHEMA, files)?;
    let first = table.rows[0].year;
    if year.is_none() && table.rows.iter().any(|row| row.year != first) {
        return Err(table.error("it has several years; choose one with --year"));
    }
    table.rows.retain(|row| row.year == year.or(first));
    if table.rows.is_empty() {
        return Err(table.error("it has no rows for the --year given"));
    }
    if let Some(row) = table.rows.iter().find(|row| row.value > HIGHEST_RATE) {
        return Err(row.error(format!("a rate of {} a year looks like the wrong unit", row.value)));
    }
    table.rows.sort_by_key(|row| row.age);
    let mut series = BTreeMap::<_, Vec<&Row>>::new();
    table.rows.iter().for_each(|row| series.entry((row.sex, &row.labels)).or_default().push(row));

    let (mut by_sex, mut notes) = (BTreeMap::<_, TransitionRates>::new(), table.notes.clone());
    let added =
        series.into_iter().map(|((sex, _), rows)| add(by_sex.entry(sex).or_default(), &rows));
    Error::all(added.filter_map(Result::err).collect::<Vec<_>>())?;
    let gaps = crate::rates::gaps_in_transitions(&table).chain(early_end_of_deaths(&table.rows));
    notes.extend(gaps.map(|gap| format!("{}: {gap}", table.name)));
    for status in Status::ALL {
        let is_immortal = |rates: &TransitionRates| {
            let is_entered = rates.moves().any(|(_, to, rate)| to == status && rate.total() > 0.0);
            (is_entered || status == Status::Single) && rates.death[status as usize].total() == 0.0
        };
        if by_sex.values().any(is_immortal) {
            notes.push(format!(
                "{}: no row leads from {} to {DEAD}, so none die there",
                table.name,
                status.name()
            ));
        }
    }
    Ok(Schedules { by_sex, notes })
}

/// Says so if death rates stop at a younger age than other transitions do.
fn early_end_of_deaths(rows: &[Row]) -> Option<String> {
    let oldest = |is_death: bool| {
        let rows = rows.iter().filter(|row| (row.labels[1] == DEAD) == is_death);
        rows.filter_map(|row| row.age).max()
    };
    let (deaths, others) = (oldest(true)?.oldest(), oldest(false)?);
    (deaths < others.last.unwrap_or(others.first))
        .then(|| format!("death rates stop at age {deaths}, so nobody older dies"))
}

/// Adds the rows of one `from` and `to`, which are in order of age.
fn add(rates: &mut TransitionRates, rows: &[&Row]) -> Result<()> {
    let (row, from, to) = (rows[0], &*rows[0].labels[0], &*rows[0].labels[1]);
    let status = |name: &str| {
        let names = Status::ALL.map(Status::name);
        let unknown =
            || row.error(format!("{} is not a status{}", quoted(name), suggestion(name, &names)));
        Status::ALL.into_iter().find(|status| status.name() == name).ok_or_else(unknown)
    };
    let impossible = || row.error(format!("nobody goes from {from} to {to}"));
    let schedules: &mut [ByAge] = match (from, to) {
        (ALL, DEAD) => &mut rates.death,
        (_, DEAD) => std::slice::from_mut(&mut rates.death[status(from)? as usize]),
        (_, BEREAVED) | ("married", "widowed") => match status(from)? {
            from if from.has_partner() => {
                std::slice::from_mut(&mut rates.bereavement[from as usize])
            }
            _ => return Err(impossible()),
        },
        _ => {
            let transition =
                Transition::between(status(from)?, status(to)?).ok_or_else(impossible)?;
            std::slice::from_mut(&mut rates.changes[transition.index()])
        }
    };
    if schedules.iter().any(|schedule| schedule.total() > 0.0) {
        return Err(row.error(format!("other rows already give the rates from {from} to {to}")));
    }
    let groups: Vec<Grouped> = rows.iter().filter_map(|row| Some((row.age?, row.value))).collect();
    schedules.fill(ungroup_rates(&groups));
    Ok(())
}
