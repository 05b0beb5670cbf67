//! Death rates or probabilities to a life table for each year.

use super::plausibility::LIFE_EXPECTANCY;
use super::reductions::Reductions;
use super::rows::{ages_of, grouped, has_divisor, refuse_gaps};
use super::tables::Tables;
use super::yearly::Yearly;
use super::{Mortality, Rates, past_levels};
use crate::demography::{
    Age, AgeGroup, ByAge, BySex, DeathMeasure, Grouped, LifeTable, Marital, Sex, Year,
    continue_gompertz, single_age_mortality,
};
use crate::error::{Error, Result};
use crate::input::{Measure, Need, Purpose, Row, Schema, Table};
use std::{collections::BTreeMap, sync::Arc};

const SCHEMA: Schema = Schema {
    sex: Need::Required,
    ..Schema::new(Purpose::Mortality, &[Measure::Rates, Measure::Probabilities])
};

/// Mortality in any year, past or simulated.
pub(super) struct Schedule {
    /// By single age at death.
    values: BySex<Yearly<ByAge>>,
    /// Years that take no part in interpolation: exceptional ones, and those scaled to a past level.
    apart: BySex<BTreeMap<Year, ByAge>>,
    exceptional: Vec<Year>,
    measure: DeathMeasure,
    /// A life table's own a(0), if it gives one in every year.
    infant_years: BySex<Option<Yearly<f64>>>,
    by_marital: Option<Arc<BySex<[ByAge; 4]>>>,
    reductions: Option<Reductions>,
    omitted: BySex<Option<Omitted>>,
}

/// The youngest ages of a sex, or all of them, for which the table has no rates.
struct Omitted {
    /// The first age that it does have.
    until: Age,
    /// For a scenario that has such people.
    error: Error,
    /// For one that has none.
    note: String,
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
        let omitted = BySex::from_fn(|sex| omitted(&table, sex));
        // A sex without rates borrows the other's, which `refuse_people_without_rates` keeps unused.
        let has_rows = |sex| table.rows.iter().any(|row| row.sex == Some(sex));
        let [male, female] = [Sex::ALL, [Sex::Female, Sex::Male]]
            .map(|[sex, other]| if has_rows(sex) { sex } else { other });
        let male = tables.attempt(|tables| of_sex(tables, &table, measure, male));
        let female = of_sex(tables, &table, measure, female)?;
        let checked = male.is_some();
        let mut values = BySex([male.unwrap_or_else(|| female.clone()), female]);
        let apart = BySex::from_fn(|sex| values[sex].remove(&settings.exceptional_years));
        if values.0.iter().any(|ordinary| ordinary.entries().is_empty()) {
            let cause = "leaves the table no year from which to take the others";
            return Err(tables.scenario.error("mortality.exceptional_years", cause));
        }
        let infant_years = BySex::from_fn(|sex| infant_years(&table, sex));
        let reductions = settings.reductions.as_ref();
        let reductions =
            reductions.and_then(|k| tables.attempt(|t| Reductions::read(t, k, &table)));
        let by_marital = by_marital.map(Arc::new);
        let exceptional = settings.exceptional_years.clone();
        let mut schedule = Self {
            values,
            apart,
            exceptional,
            measure,
            infant_years,
            by_marital,
            reductions,
            omitted,
        };
        if checked {
            schedule.check_unit(tables, &table)?;
            Sex::ALL.into_iter().try_for_each(|sex| schedule.scale_past(tables, sex))?;
        }
        let lacks = |year: &&Year| table.rows.iter().all(|row| row.year != Some(**year));
        let is_relevant = |year: &&Year| **year >= tables.scenario.start_year;
        if let Some(year) = settings.exceptional_years.iter().filter(is_relevant).find(lacks) {
            tables.note(&table, format!("it does not have the exceptional year {year}"));
        }
        Ok(schedule)
    }

    /// Gives the interpolated years of the past their life expectancy, by one factor on the hazard.
    fn scale_past(&mut self, tables: &mut Tables, sex: Sex) -> Result<()> {
        let scenario = tables.scenario;
        let Some(series) = &scenario.mortality.past_life_expectancy[sex] else { return Ok(()) };
        let key = format!("mortality.past_life_expectancy.{}", sex.name());
        let at_birth =
            |values: &ByAge, year| self.tabulate(values, year, sex).life_expectancy()[Age(0)];
        let own = |year| at_birth(&self.values[sex].at(year), year);
        let mut scaled = BTreeMap::new();
        for (year, target) in past_levels::read(tables, &key, series, &self.values[sex], own)? {
            if self.apart[sex].contains_key(&year) {
                continue;
            }
            let given = self.values[sex].at(year);
            let times = |factor| given.map(|value| self.measure.scaled(value, factor));
            let factor = past_levels::factor_for(target, |factor| at_birth(&times(factor), year));
            let cause = || format!("cannot reach {target:.1} years in {year}");
            scaled.insert(year, times(factor.ok_or_else(|| scenario.error(&key, cause()))?));
        }
        self.apart[sex].append(&mut scaled);
        Ok(())
    }

    /// A year's values before any reductions.
    fn given(&self, year: Year, sex: Sex) -> ByAge {
        self.apart[sex].get(&year).copied().unwrap_or_else(|| self.values[sex].at(year))
    }

    /// A table may leave out a sex, or the youngest ages, if the scenario never has such people.
    pub fn refuse_people_without_rates(&self, tables: &mut Tables, rates: &Rates) -> Result<()> {
        let mut problems = Vec::new();
        for sex in Sex::ALL {
            let Some(Omitted { until, error, note }) = &self.omitted[sex] else { continue };
            let any_under =
                |people: &ByAge, limit: Age| people.0[..limit.slot()].iter().any(|&n| n > 0.0);
            let are_born = tables.scenario.fertility.is_some()
                && (sex == Sex::Female
                    || rates.years.iter().any(|y| y.fertility.share_of_boys > 0.0));
            // Half of those who arrive at the first age were a year younger on 1 January.
            let arrive =
                rates.years.iter().any(|y| any_under(&y.migration.arrivals[sex], *until - 1));
            let founders = rates.start.census().sum(|group, _| group.sex() == sex);
            if are_born || arrive || any_under(&founders, *until) {
                problems.push(error.clone());
            } else if tables.scenario.mortality.life_expectancy[sex].is_some() {
                problems.push(
                    error.clone().with_advice("a target for life expectancy needs every age"),
                );
            }
            tables.notes.push(note.clone());
        }
        Error::all(problems)
    }

    pub fn reductions(&self) -> Option<&Reductions> {
        self.reductions.as_ref()
    }

    pub fn first_year(&self) -> Option<Year> {
        let ordinary = self.values.0.iter().filter_map(|values| Some(values.span()?.0));
        // The first year holds for all before it, which an exceptional one must not.
        let apart = self.apart.0.iter().filter_map(|years| years.keys().next());
        let apart = apart.map(|&year| year + -i16::from(self.exceptional.contains(&year)));
        ordinary.chain(apart).min()
    }

    fn life_table(&self, year: Year, sex: Sex) -> LifeTable {
        let values = match self.reductions.as_ref().filter(|r| year > r.base_year) {
            Some(r) => r.apply(&self.given(r.base_year, sex), self.measure, sex, year),
            None => self.given(year, sex),
        };
        self.tabulate(&values, year, sex)
    }

    fn tabulate(&self, values: &ByAge, year: Year, sex: Sex) -> LifeTable {
        let mut table = LifeTable::new(values, self.measure, sex);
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

    /// Probabilities in the wrong unit exceed 1, so they were refused when read. The simulated years
    /// get their warnings from `plausibility`, once they are final.
    fn check_unit(&self, tables: &mut Tables, table: &Table) -> Result<()> {
        let scenario = tables.scenario;
        let given = table.rows.iter().filter_map(|row| row.year);
        let mut years: Vec<Year> = given.filter(|&year| year <= scenario.end_year).collect();
        years.extend([scenario.start_year, scenario.end_year]);
        years.sort_unstable();
        years.dedup();
        let mut oddity = None;
        for (year, sex) in years.into_iter().flat_map(|year| Sex::ALL.map(|sex| (year, sex))) {
            let values = self.given(year, sex);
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
            if year < scenario.start_year
                && !LIFE_EXPECTANCY.contains(&e0)
                && !scenario.allow_implausible
            {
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
    let years = Yearly::of_rows(youngest);
    let given = years.try_map(|rows| a0(rows[0]).ok_or_else(|| table.error("no a(0)")));
    given.ok().filter(|given| !given.entries().is_empty())
}

fn omitted(table: &Table, sex: Sex) -> Option<Omitted> {
    let rows: Vec<&Row> = table.rows.iter().filter(|row| row.sex == Some(sex)).collect();
    let (file, name) = (&table.name, sex.name());
    if rows.is_empty() {
        return Some(Omitted {
            until: Age::OLDEST + 1,
            error: table.error(format!("there is no {name} mortality")),
            note: format!(
                "{file}: it has no {name} rates, and nobody is {name}; the {name} life expectancy \
                 in the results is the other sex's"
            ),
        });
    }
    let years = Yearly::of_rows(rows);
    let youngest = years.entries().iter().map(|(_, rows)| rows[0]);
    let row = youngest.min_by_key(|row| std::cmp::Reverse(ages_of(row).first))?;
    let (group, until) = (ages_of(row), ages_of(row).first);
    (until > Age(0)).then(|| Omitted {
        until,
        error: row.error(format!("a gap in the ages: mortality starts at {group}, not 0")),
        note: format!(
            "{file}: it starts at age {until}, and nobody is younger; life expectancy and life \
             tables at younger ages assume its first rate, and are not estimates"
        ),
    })
}

fn of_sex(
    tables: &mut Tables,
    table: &Table,
    measure: DeathMeasure,
    sex: Sex,
) -> Result<Yearly<ByAge>> {
    let rows = Yearly::of_rows(table.rows.iter().filter(|row| row.sex == Some(sex)));
    tables.note_if_outside(table, rows.span());
    if let Some(year) = table.rows.iter().filter_map(|row| row.year).find(|&year| !rows.has(year)) {
        let remark = format!(
            "{year} has no {} rates, so that sex is interpolated between its own years and held \
             outside them",
            sex.name()
        );
        tables.note(table, remark);
    }
    // A life table's qx spans its age group, but a `probability` is always for one year of age.
    let spans_group = ["qx", "survival"].contains(&table.value_column.as_str());
    rows.try_map(|rows| {
        refuse_gaps(rows)?;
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
        let remark = settle_last_group(&mut groups, measure, spans_group);
        tables.note_any(table, remark);
        if let Some(&(group, value)) = groups.first().filter(|first| first.0.first > Age(0)) {
            groups.insert(0, (AgeGroup::closed(0, group.first.0 - 1), value));
        }
        Ok(single_age_mortality(&groups, measure, sex))
    })
}

/// A life table ends with qx = 1, which says that all die in its last group, and not when. That row
/// is dropped. Returns a warning if the table ends at an age that many reach.
fn settle_last_group(
    groups: &mut Vec<Grouped>,
    measure: DeathMeasure,
    is_life_table: bool,
) -> Option<String> {
    let (&(last, value), before) = groups.split_last()?;
    let is_certain = measure == DeathMeasure::Probability && value > 0.999;
    let follows_deaths = before.last().is_some_and(|&(_, q)| q > 0.0 && q <= 0.999);
    if is_certain && follows_deaths && is_life_table && last.width() > 1 {
        groups.pop();
        continue_gompertz(groups);
        (last.first < Age(100)).then(|| {
            format!(
                "a qx of 1 at ages {last} says nothing of when they die, so their mortality is \
                 extrapolated from younger ages; the life table's mx column would give it exactly"
            )
        })
    } else if is_certain && follows_deaths {
        (last.first < Age(99)).then(|| {
            format!(
                "the probability at age {last} is 1, so everyone who reaches {0} dies at that \
                 age; if it closes a life table, name the column qx and the age {0}+",
                last.first
            )
        })
    } else {
        (last.oldest() < Age(89))
            .then(|| format!("ages stop at {last}, so older people's mortality is extrapolated"))
    }
}
