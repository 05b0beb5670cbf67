//! The keys of `[mortality]`.

use super::differentials::{VARIANCE, by_years};
use super::{Range, Reductions, Section, Series};
use crate::demography::{BySex, Sex, Year};
use crate::input::TableSpec;
use toml::{Table, Value};

#[derive(Clone, Debug)]
pub struct Mortality {
    pub table: TableSpec,
    /// Years of the table that hold for themselves alone.
    pub exceptional_years: Vec<Year>,
    /// At birth, in the years before the start that the table lacks.
    pub past_life_expectancy: BySex<Option<Series>>,
    pub by_marital: Option<TableSpec>,
    /// The variance of a gamma multiplier at birth.
    pub frailty: f64,
    /// Relative mortality of the widowed 1, 2, 3... years after the loss.
    pub after_widowing: Vec<f64>,
    pub reductions: Option<Reductions>,
    /// The weights of the adjusted death rates; the starting population if absent.
    pub standard: Option<TableSpec>,
    /// Targets at birth.
    pub life_expectancy: BySex<Option<Series>>,
    pub scale: Series,
    pub causes: Option<TableSpec>,
    /// Where the causes lie across columns: each one's name, and the entry that reads its column.
    pub cause_columns: Vec<(String, TableSpec)>,
    /// The causes to remove.
    pub without: Vec<String>,
    /// Each one's cause, and its extra deaths or rates.
    pub shocks: Vec<(String, TableSpec)>,
}

impl Mortality {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        let table = keys.main_table(&["exceptional_years", "past_life_expectancy"]);
        let by_marital = keys.table("by_marital");
        let frailty = keys.number("frailty", VARIANCE).unwrap_or(0.0);
        let after_widowing = by_years(keys, "after_widowing", Range::Positive);
        let reductions = keys.section("reductions", Reductions::read);
        let standard = keys.table("standard");
        let exceptional_years = keys.read("exceptional_years", |value| {
            value.clone().try_into().map_err(|_| "a list of years, such as [2020, 2021]")
        });
        let [past_life_expectancy, life_expectancy] = ["past_life_expectancy", "life_expectancy"]
            .map(|key| {
                let of_sex =
                    |keys: &mut Section, sex: Sex| keys.series(sex.name(), Range::Positive);
                keys.section(key, |keys| Some(BySex::from_fn(|sex| of_sex(keys, sex))))
                    .unwrap_or_default()
            });
        let scale = keys.scale();
        let causes = keys.table("causes");
        let cause_columns =
            keys.read("cause_columns", |value| cause_columns(value, causes.as_ref()));
        if cause_columns.is_some() && !keys.has("causes") {
            keys.refuse("cause_columns", "needs the table that has them, as `causes`");
        }
        let without = keys.read("without", |value| {
            let names = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            let names: Option<_> = names.iter().map(|name| cause_name(name.as_str()?)).collect();
            names.ok_or("a list of causes, such as [\"drugs\"]")
        });
        let shocks = shocks(keys);
        Some(Self {
            causes,
            cause_columns: cause_columns.unwrap_or_default(),
            without: without.unwrap_or_default(),
            shocks,
            table: table?,
            exceptional_years: exceptional_years.unwrap_or_default(),
            past_life_expectancy,
            by_marital,
            frailty,
            after_widowing,
            reductions,
            standard,
            life_expectancy,
            scale,
        })
    }
}

/// In lower case, as a table's labels are read.
fn cause_name(written: &str) -> Option<String> {
    Some(written.trim().to_lowercase()).filter(|name| !name.is_empty())
}

fn cause_columns(
    value: &Value,
    causes: Option<&TableSpec>,
) -> Result<Vec<(String, TableSpec)>, &'static str> {
    const WANTED: &str = "different causes, each with its heading, like { drugs = \"n_drug\" }";
    let columns = value.as_table().filter(|columns| !columns.is_empty()).ok_or(WANTED)?;
    let mut found = Vec::<(String, _)>::new();
    let Some(file) = causes.and_then(|spec| Value::try_from(spec).ok()) else { return Ok(found) };
    for (cause, heading) in columns {
        let column = Table::from_iter([("value".to_owned(), heading.clone())]);
        let entry =
            Table::from_iter([("file".into(), file.clone()), ("columns".into(), column.into())]);
        let name = cause_name(cause).filter(|name| found.iter().all(|other| other.0 != *name));
        found.push(name.zip(TableSpec::parse(entry.into()).ok()).ok_or(WANTED)?);
    }
    Ok(found)
}

fn shocks(keys: &mut Section) -> Vec<(String, TableSpec)> {
    let written = keys.read("shocks", |value| {
        let shock = |shock: &Value| {
            let shock = shock.as_table().filter(|keys| keys.len() == 2)?;
            Some((cause_name(shock.get("cause")?.as_str()?)?, shock.get("table")?.clone()))
        };
        let all = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        let all: Option<Vec<_>> = all.iter().map(shock).collect();
        all.ok_or("a list of [[mortality.shocks]], each with a `cause` and a `table` and no more")
    });
    let with_files = |(cause, table)| Some((cause, keys.table_in("shocks", table)?));
    let shocks = Vec::from_iter(written.into_iter().flatten().filter_map(with_files));
    let resolved = shocks.iter().filter_map(|(cause, spec): &(String, _)| {
        let keys = [
            ("cause".into(), cause.as_str().into()),
            ("table".into(), Value::try_from(spec).ok()?),
        ];
        Some(Value::Table(Table::from_iter(keys)))
    });
    keys.record("shocks", (!shocks.is_empty()).then(|| Value::Array(resolved.collect())));
    shocks
}
