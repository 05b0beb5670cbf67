//! Death rates or probabilities to a life table for each year.

use super::Mortality;
use super::reductions::Reductions;
use super::tables::{Tables, ages_of, grouped, has_divisor, refuse_gaps};
use super::yearly::Yearly;
use crate::demography::{
    Age, ByAge, BySex, DeathMeasure, LifeTable, Marital, Sex, Year, single_age_mortality,
};
use crate::error::Result;
use crate::input::{Measure, Need, Purpose, Row, Schema, Table};
use std::sync::Arc;

const SCHEMA: Schema = Schema {
    sex: Need::Required,
    ..Schema::new(Purpose::Mortality, &[Measure::Rates, Measure::Probabilities])
};

/// Mortality in any year, past or simulated.
pub(super) struct Schedule {
    /// By single age at death.
    values: BySex<Yearly<ByAge>>,
    measure: DeathMeasure,
    /// A life table's own a(0), if it gives one in every year.
    infant_years: BySex<Option<Yearly<f64>>>,
    by_marital: Option<Arc<BySex<[ByAge; 4]>>>,
    reductions: Option<Reductions>,
}

impl Schedule {
    pub fn read(tables: &mut Tables) -> Result<Self> {
        let settings = &tables.scenario.mortality;
        let statuses = [Marital::Single, Marital::Widowed, Marital::Divorced, Marital::Married];
        let by_marital = settings.by_marital.as_ref();
        let by_marital =
            by_marital.and_then(|spec| tables.attempt(|t| t.by_status(spec, statuses)));
        let table = tables.read(&settings.table, &SCHEMA)?;
        let measure = match table.measure {
            Measure::Probabilities => DeathMeasure::Probability,
            _ => DeathMeasure::CentralRate,
        };
        let male = tables.attempt(|tables| of_sex(tables, &table, measure, Sex::Male));
        let female = of_sex(tables, &table, measure, Sex::Female)?;
        let checked = male.is_some();
        let values = BySex([male.unwrap_or_else(|| female.clone()), female]);
        let infant_years = BySex::from_fn(|sex| infant_years(&table, sex));
        let reductions = settings.reductions.as_ref();
        let reductions =
            reductions.and_then(|k| tables.attempt(|t| Reductions::read(t, k, &table)));
        let by_marital = by_marital.map(Arc::new);
        let schedule = Self { values, measure, infant_years, by_marital, reductions };
        if checked {
            schedule.check_unit(tables, &table)?;
        }
        Ok(schedule)
    }

    pub fn first_year(&self) -> Option<Year> {
        self.values.0.iter().filter_map(|values| Some(values.span()?.0)).min()
    }

    fn life_table(&self, year: Year, sex: Sex) -> LifeTable {
        let values = match self.reductions.as_ref().filter(|r| year > r.base_year) {
            Some(r) => r.apply(&self.values[sex].at(r.base_year), self.measure, sex, year),
            None => self.values[sex].at(year),
        };
        let mut table = LifeTable::new(&values, self.measure, sex);
        if let Some(a0) = &self.infant_years[sex] {
            table.set_infancy(values[Age(0)], self.measure, a0.at(year));
        }
        table
    }

    pub fn at(&self, year: Year) -> Mortality {
        let table = BySex::from_fn(|sex| self.life_table(year, sex));
        Mortality {
            probability: BySex::from_fn(|sex| table[sex].death_probability()),
            by_marital: self.by_marital.clone(),
            life_expectancy: BySex::from_fn(|sex| table[sex].life_expectancy()),
        }
    }

    /// Probabilities in the wrong unit exceed 1, so they were refused when read.
    fn check_unit(&self, tables: &mut Tables, table: &Table) -> Result<()> {
        let scenario = tables.scenario;
        let given = table.rows.iter().filter_map(|row| row.year);
        let mut years: Vec<Year> = given.filter(|&year| year <= scenario.end_year).collect();
        years.extend([scenario.start_year, scenario.end_year]);
        years.sort_unstable();
        years.dedup();
        let mut oddity = None;
        for (year, sex) in years.into_iter().flat_map(|year| Sex::ALL.map(|sex| (year, sex))) {
            let values = self.values[sex].at(year);
            let e0 = LifeTable::new(&values, self.measure, sex).life_expectancy()[Age(0)];
            let finding = || {
                let oldest =
                    table.rows.iter().filter_map(|row| row.age).map(|age| age.oldest()).max();
                let extended = oldest.filter(|&age| age < Age(60)).map(|age| format!(", with rates that rise from the last age, {age} (write {age}+ to hold them)"));
                format!(
                    "{} life expectancy in {year} is {e0:.1} years{}",
                    sex.name(),
                    extended.unwrap_or_default()
                )
            };
            let is_rate = self.measure == DeathMeasure::CentralRate;
            let too_high = is_rate && (e0 < 4.0 || (e0 < 25.0 && values[Age(80)] > 2.0));
            if too_high || (e0 > 115.0 && values.total() > 0.0 && has_divisor(table)) {
                tables.wrong_unit(table, finding())?;
            }
            if !(15.0..110.0).contains(&e0) && !scenario.allow_implausible {
                oddity.get_or_insert_with(finding);
            }
        }
        oddity.into_iter().for_each(|finding| tables.note(table, finding));
        Ok(())
    }
}

fn infant_years(table: &Table, sex: Sex) -> Option<Yearly<f64>> {
    let youngest =
        table.rows.iter().filter(|row| row.sex == Some(sex) && ages_of(row).first == Age(0));
    let a0 = |row: &Row| {
        row.infant_years_lived.filter(|&a0| a0 > 0.0 && a0 < 1.0 && ages_of(row).width() == 1)
    };
    let given =
        Yearly::of_rows(youngest).try_map(|rows| a0(rows[0]).ok_or_else(|| table.error("no a(0)")));
    given.ok().filter(|_| table.rows.iter().any(|row| row.sex == Some(sex)))
}

fn of_sex(
    tables: &mut Tables,
    table: &Table,
    measure: DeathMeasure,
    sex: Sex,
) -> Result<Yearly<ByAge>> {
    let rows: Vec<&Row> = table.rows.iter().filter(|row| row.sex == Some(sex)).collect();
    if rows.is_empty() {
        return Err(table.error(format!("there is no {} mortality", sex.name())));
    }
    let rows = Yearly::of_rows(rows);
    tables.note_if_outside(table, rows.span());
    // A life table's qx spans its age group, but a `probability` is always for one year of age.
    let spans_group = ["qx", "survival"].contains(&table.value_column.as_str());
    rows.try_map(|rows| {
        let (first, last) = (ages_of(rows[0]), ages_of(rows[rows.len() - 1]));
        if first.first != Age(0) {
            return Err(
                rows[0].error(format!("a gap in the ages: mortality starts at {first}, not 0"))
            );
        }
        refuse_gaps(rows)?;
        if last.oldest() < Age(79) {
            let remark =
                format!("ages stop at {last}, so older people's mortality is extrapolated");
            tables.note(table, remark);
        }
        let mut groups = grouped(rows.iter().copied());
        for (group, value) in groups.iter_mut().filter(|g| g.0.last.is_some() && g.0.width() > 1) {
            if spans_group {
                *value = 1.0 - libm::pow(1.0 - *value, 1.0 / group.width() as f64);
            } else if measure == DeathMeasure::Probability {
                tables.note(
                    table,
                    "a group's `probability` is taken as that of each single year of age in it",
                );
            }
        }
        Ok(single_age_mortality(&groups, measure, sex))
    })
}
