//! Relative fertility by marital status, cohabitation and link, at each age of the mother.

use super::rows::{MOTHERS, held_beyond, stepped};
use super::tables::Tables;
use super::yearly::{Blend, Yearly};
use crate::demography::{ByAge, Marital, Status};
use crate::error::Result;
use crate::input::{
    MaritalLabel, Measure, Need, Purpose, Row, Schema, Table, TableSpec, marital_label, quoted,
    suggestion,
};
use std::collections::BTreeMap;

const NAMES: [&str; 10] = [
    "single",
    "married",
    "widowed",
    "divorced",
    "unmarried",
    "cohabiting",
    "linked",
    "single_cohabiting",
    "widowed_cohabiting",
    "divorced_cohabiting",
];

const SCHEMA: Schema = Schema {
    age: Need::Optional,
    labels: &[("marital", Need::Required)],
    label_columns: &[
        ("single", "single"),
        ("never_married", "single"),
        ("married", "married"),
        ("widowed", "widowed"),
        ("divorced", "divorced"),
        ("unmarried", "unmarried"),
        ("cohabiting", "cohabiting"),
        ("linked", "linked"),
    ],
    number_columns: &["relative"],
    ..Schema::new(Purpose::Fertility, &[Measure::Rates, Measure::Numbers])
};

#[derive(Clone)]
pub(super) struct ByUnion {
    pub statuses: [ByAge; 7],
    pub linked: Option<ByAge>,
}

impl Blend for ByUnion {
    fn toward(&self, other: &Self, share: f64) -> Self {
        let linked = self.linked.zip(other.linked).map(|(a, b)| a.toward(&b, share));
        Self { statuses: self.statuses.toward(&other.statuses, share), linked }
    }
}

/// A status takes the narrowest name that covers it. Every legal status must have one.
pub(super) fn of_names(named: &BTreeMap<&str, ByAge>) -> ByUnion {
    let statuses = Status::ALL.map(|status| {
        let cohabiting = if Status::COHABITING.contains(&status) { "cohabiting" } else { "" };
        let names = [status.name(), cohabiting, status.legal().name(), "unmarried"];
        *names.iter().find_map(|name| named.get(name)).expect("every legal status has a value")
    });
    ByUnion { statuses, linked: named.get("linked").copied() }
}

pub(super) fn read(tables: &mut Tables, spec: &TableSpec) -> Result<Yearly<ByUnion>> {
    let mut table = tables.read_as_given(spec, &SCHEMA)?;
    table.rows.retain(|row| marital_label(&row.labels[0]) != Some(MaritalLabel::Total));
    let mut names = table.rows.iter().map(name_of).collect::<Result<Vec<_>>>()?;
    names.sort_unstable();
    names.dedup();
    let is_covered = |marital: &Marital| {
        names.contains(&marital.name())
            || (*marital != Marital::Married && names.contains(&"unmarried"))
    };
    if let Some(marital) = Marital::ALL.into_iter().find(|marital| !is_covered(marital)) {
        return Err(table.error(format!(
            "there are no rows for the {}; give all four statuses, or `married` and `unmarried`",
            marital.name()
        )));
    }
    let rows = Yearly::of_rows(&table.rows);
    tables.note_if_outside(&table, rows.span());
    rows.try_map(|rows| {
        let when = rows[0].year.map_or(String::new(), |year| format!(" in {year}"));
        let mut named = BTreeMap::new();
        for &name in &names {
            let own = rows.iter().copied().filter(|row| name_of(row).is_ok_and(|own| own == name));
            let (own, whom) = (Vec::from_iter(own), format!("the {name}{when}"));
            named.insert(name, by_mothers_age(tables, &table, &whom, &own)?);
        }
        let values = of_names(&named);
        if values.statuses.iter().all(|values| values.total() == 0.0) {
            return Err(rows[0].error(format!("fertility is zero for every status{when}")));
        }
        Ok(values)
    })
}

fn name_of(row: &Row) -> Result<&'static str> {
    let label = &row.labels[0];
    if let Some(MaritalLabel::Status(status)) = marital_label(label) {
        return Ok(status.name());
    }
    NAMES.into_iter().find(|name| name == label).ok_or_else(|| {
        row.error(format!("{} is not a status{}", quoted(label), suggestion(label, &NAMES)))
    })
}

/// The values of `rows`, level within an age group and held outside their ages.
pub(super) fn by_mothers_age(
    tables: &mut Tables,
    table: &Table,
    whom: &str,
    rows: &[&Row],
) -> Result<ByAge> {
    // One year's remark stands for all.
    if rows.first().is_some_and(|row| row.year == table.rows[0].year) {
        tables.note_any(table, held_beyond(rows, MOTHERS, whom));
    }
    stepped(table, &format!("rows for {whom}"), rows.to_vec())
}
