//! Death rates adjusted to a standard population (Study 112, Table 5).

use super::rows::ages_of;
use super::tables::Tables;
use crate::demography::{Age, AgeGroup, BySex, LifeFunctions, Population, Sex};
use crate::error::Result;
use crate::input::{Measure, Need, Purpose, Schema, TableSpec};
use std::collections::BTreeMap;

const SCHEMA: Schema = Schema {
    sex: Need::Optional,
    marital: Need::Optional,
    separated: true,
    cohabiting: true,
    number_columns: &["weight", "share"],
    ..Schema::new(Purpose::Population, &[Measure::Counts, Measure::Numbers])
};
/// Published standards end in an open group at this age or later.
const OLD: Age = Age(65);

/// The weight of each sex in each of the standard's own age groups.
#[derive(Clone, Debug)]
pub struct StandardPopulation(BTreeMap<AgeGroup, BySex<f64>>);

/// Deaths per person-year.
#[derive(Clone, Copy, Debug)]
pub struct AdjustedDeathRates {
    /// Each sex's rates on the standard's people of that sex.
    pub age_sex_adjusted: f64,
    /// Each sex's rates on the standard's people of both sexes.
    pub age_adjusted: BySex<f64>,
}

impl StandardPopulation {
    /// A population by single age.
    pub fn of(population: &Population) -> Self {
        let census = population.census();
        let people = BySex::from_fn(|sex| census.sum(|group, _| group.sex() == sex));
        let weights = |age: Age| BySex::from_fn(|sex| people[sex][age]);
        Self(Age::living().map(|age| (AgeGroup::closed(age.0, age.0), weights(age))).collect())
    }

    pub(super) fn read(tables: &mut Tables, spec: &TableSpec) -> Result<Self> {
        let table = tables.read_as_given(spec, &SCHEMA)?;
        if let Some(row) = table.rows.iter().find(|row| row.year != table.rows[0].year) {
            let cause = "a standard population has one year; choose it with \
                         filter = { year = 1990 }";
            return Err(row.error(cause));
        }
        if table.rows.iter().all(|row| row.value == 0.0) {
            return Err(table.error("there is nobody in the standard population"));
        }
        let mut weights = BTreeMap::<AgeGroup, BySex<f64>>::new();
        for sex in Sex::ALL {
            let mut covered = [false; Age::COUNT];
            for row in table.rows.iter().filter(|row| row.sex.is_none_or(|given| given == sex)) {
                weights.entry(ages_of(row)).or_default()[sex] += row.value;
                covered[ages_of(row).slots()].fill(true);
            }
            let last = Age::living().rfind(|age| covered[age.slot()]).unwrap_or(OLD).max(OLD);
            if let Some(age) = Age(0).through(last).find(|age| !covered[age.slot()]) {
                let remark = format!(
                    "it has no row for {}s aged {age}; the adjusted death rates leave out whomever \
                     the standard lacks",
                    sex.name()
                );
                tables.note(&table, remark);
            }
        }
        Ok(Self(weights))
    }

    /// Direct standardisation: the weighted mean of the life tables' rates in the standard's groups.
    pub fn adjust(&self, tables: &BySex<LifeFunctions>) -> AdjustedDeathRates {
        let (mut everyone, mut own_sex, mut both_sexes) = (0.0, 0.0, BySex([0.0; 2]));
        for (&group, weights) in &self.0 {
            let people: f64 = weights.0.iter().sum();
            everyone += people;
            for sex in Sex::ALL.into_iter().filter(|_| people > 0.0) {
                let rate = tables[sex].central_rate(group);
                own_sex += weights[sex] * rate;
                both_sexes[sex] += people * rate;
            }
        }
        AdjustedDeathRates {
            age_sex_adjusted: own_sex / everyone,
            age_adjusted: BySex(both_sexes.0.map(|deaths| deaths / everyone)),
        }
    }
}
