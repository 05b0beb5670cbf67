//! The inputs of the account of the civilian noninstitutional population.

use super::rows::{ADULTS, ages_of, held_beyond, stepped};
use super::stocks::at_start;
use super::subpopulation::{PEOPLE, by_sex, first_excess, ratios};
use super::tables::Tables;
use crate::demography::{Age, AgeGroup, ByAge, BySex, Marital, Population, Sex};
use crate::error::Result;
use crate::input::{Measure, Need, Purpose, Schema, Table, TableSpec};
use crate::scenario;

/// Labour force surveys count the noninstitutional population from this age.
const WORKING_AGE: Age = Age(16);

#[derive(Clone, Debug)]
pub struct Noninstitutional {
    /// Residents and the armed forces overseas, over the whole population, at the start.
    pub residents_and_forces: BySex<ByAge>,
    /// People, the same in every year.
    pub armed_forces: BySex<ByAge>,
    pub armed_forces_overseas: BySex<ByAge>,
    /// The noninstitutional population over the civilian.
    pub ratio: BySex<ByAge>,
    /// The relative chances, by `Marital`, of being in the noninstitutional population.
    pub by_marital: BySex<[ByAge; 4]>,
    /// The share of the married who are separated.
    pub separated: BySex<ByAge>,
}

pub(super) fn read(
    tables: &mut Tables,
    keys: &scenario::Noninstitutional,
    start: &Population,
) -> Result<Noninstitutional> {
    let everyone = by_sex(start);
    let mut residents_and_forces = BySex([ByAge([1.0; Age::COUNT]); 2]);
    if let Some(spec) = &keys.residents_and_forces {
        let table = tables.read_as_given(spec, &PEOPLE)?;
        residents_and_forces = coverage(tables, &table, &everyone, Age(0))?;
    }
    let covered = BySex::from_fn(|sex| everyone[sex].times(&residents_and_forces[sex]));
    let mut forces = |spec: &Option<TableSpec>, within: &BySex<ByAge>, whom: &str| {
        let Some(spec) = spec else { return Ok(BySex::default()) };
        let table = tables.read(spec, &PEOPLE)?;
        let shares = ratios(tables, &table, within)?;
        let forces = BySex::from_fn(|sex| shares[sex].times(&within[sex]));
        match first_excess(&shares) {
            Some(age) => Err(table.error(format!("it has more people aged {age} than {whom}"))),
            None => Ok(forces),
        }
    };
    let armed_forces = forces(&keys.armed_forces, &covered, "the population")?;
    let armed_forces_overseas =
        forces(&keys.armed_forces_overseas, &armed_forces, "`armed_forces`")?;
    let civilians = BySex::from_fn(|sex| covered[sex].zip(&armed_forces[sex], |all, n| all - n));
    let table = tables.read_as_given(&keys.table, &PEOPLE)?;
    let ratio = coverage(tables, &table, &civilians, WORKING_AGE)?;

    let statuses = [Marital::Single, Marital::Widowed, Marital::Divorced, Marital::Married];
    let by_marital = keys.by_marital.as_ref().map(|spec| tables.by_status(spec, statuses));
    let by_marital = by_marital.unwrap_or(Ok(BySex([[ByAge([1.0; Age::COUNT]); 4]; 2])))?;
    let separated = match &keys.separated {
        Some(spec) => separated(tables, spec)?,
        None => {
            tables.note(&table, "no `separated` table is given, so nobody counts as separated");
            BySex::default()
        }
    };
    Ok(Noninstitutional {
        residents_and_forces,
        armed_forces,
        armed_forces_overseas,
        ratio,
        by_marital,
        separated,
    })
}

fn separated(tables: &mut Tables, spec: &TableSpec) -> Result<BySex<ByAge>> {
    const SHARES: Schema = Schema {
        year: Need::Never,
        age: Need::Optional,
        sex: Need::Optional,
        number_columns: &["share"],
        ..Schema::new(Purpose::Other, &[Measure::Numbers, Measure::Rates])
    };
    let table = tables.read(spec, &SHARES)?;
    if let Some(row) = table.rows.iter().find(|row| row.value > 1.0) {
        return Err(
            row.error("a share is at most 1; name the column `percent` if it holds percentages")
        );
    }
    let [male, female] = Sex::ALL.map(|sex| {
        let rows = Vec::from_iter(table.rows.iter().filter(|row| row.sex.is_none_or(|s| s == sex)));
        let whom = format!("{}s", sex.name());
        tables.note_any(&table, held_beyond(&rows, ADULTS, &whom));
        stepped(&table, &format!("shares for {whom}"), rows)
    });
    Ok(BySex([male?, female?]))
}

/// As [`ratios`], for a table that should hold nearly all of `whole` from the `youngest` age on.
/// Ages above the oldest person at the start take that person's ratio.
fn coverage(
    tables: &mut Tables,
    table: &Table,
    whole: &BySex<ByAge>,
    youngest: Age,
) -> Result<BySex<ByAge>> {
    let mut ratios = ratios(tables, table, whole)?;
    fill_missing_ages(tables, table, whole, youngest, &mut ratios)?;
    let (mut part, mut all) = (0.0, 0.0);
    for sex in Sex::ALL {
        let end = whole[sex].span().end.max(1);
        let oldest = ratios[sex].0[end - 1];
        ratios[sex].0[end..].fill(oldest);
        part += ratios[sex].times(&whole[sex]).total();
        all += ratios[sex].zip(&whole[sex], |ratio, n| if ratio > 0.0 { n } else { 0.0 }).total();
    }
    if !(0.5 * all..=1.1 * all).contains(&part) && !tables.scenario.allow_implausible {
        return Err(table.error(format!(
            "it has {part:.0} people where the population that they belong to has {all:.0}; check \
             its unit. If the values are meant, set allow_implausible = true"
        )));
    }
    Ok(ratios)
}

/// Refuses a table that lacks ages from `youngest` on at which `whole` has many people. Other
/// missing ages take the ratio of the nearest age that the table has.
fn fill_missing_ages(
    tables: &mut Tables,
    table: &Table,
    whole: &BySex<ByAge>,
    youngest: Age,
    ratios: &mut BySex<ByAge>,
) -> Result<()> {
    let given = ages_given(tables, table)?;
    for sex in Sex::ALL.into_iter().filter(|&sex| whole[sex].total() > 0.0) {
        let known = ratios[sex].over(&given[sex]);
        let (has, lacks): (Vec<Age>, Vec<Age>) =
            Age::living().partition(|&age| given[sex][age] > 0.0);
        let Some(&first) = has.first() else {
            return Err(table.error(format!("there are no {} rows for the start", sex.name())));
        };
        let counted = first.min(youngest);
        if whole[sex].0[..counted.slot()].iter().any(|&people| people > 0.0) {
            tables.note(
                table,
                format!("it has no ages under {counted}, so such people are not counted"),
            );
        }
        ratios[sex] = known;
        for run in lacks.chunk_by(|&age, &next| age + 1 == next) {
            let last = Some(run[run.len() - 1]).filter(|&last| last < Age::OLDEST);
            let run = AgeGroup { first: run[0].max(counted), last };
            for age in run.ages() {
                let nearest = has.iter().min_by_key(|near| (near.0 - age.0).abs());
                ratios[sex][age] = known[*nearest.unwrap_or(&first)];
            }
            if run.ages().map(|age| whole[sex][age]).sum::<f64>() > 0.001 * whole[sex].total() {
                return Err(table.error(format!(
                    "it has no rows for {}s aged {run}, so their ratio to the whole population is \
                     unknown; add them, as 0 if there are none",
                    sex.name()
                )));
            }
        }
    }
    Ok(())
}

/// 1 at the ages that a table has rows for at the start, and less where only one of the two years
/// around the start has.
fn ages_given(tables: &mut Tables, table: &Table) -> Result<BySex<ByAge>> {
    at_start(tables, table, |rows| {
        let mut given = BySex([ByAge::ZERO; 2]);
        for row in rows {
            given[row.sex.unwrap_or(Sex::Male)].0[ages_of(row).slots()].fill(1.0);
        }
        Ok(given)
    })
}
