//! The starting population by single age, sex and marital status.

use super::grids::too_young;
use super::tables::{Tables, YOUNGEST_PARTNER, ages_of, from_age, marital_of};
use super::yearly::{Blend, Yearly};
use super::{cohabitation, couples, gaps, same_sex};
use crate::demography::{
    Age, AgeGroup, ByAge, BySex, Grouped, Marital, Market, Population, Sex, UnionClass, karup_king,
    ungroup_people,
};
use crate::error::Result;
use crate::input::{Measure, Need, Purpose, Row, Schema, StockDate, Table};
use std::collections::BTreeMap;

pub(super) const SCHEMA: Schema = Schema {
    sex: Need::Required,
    marital: Need::Optional,
    ..Schema::new(Purpose::Population, &[Measure::Counts])
};
const MOST_PEOPLE: f64 = 1e12;
const SINGLE: usize = Marital::Single as usize;
const MARRIED: usize = Marital::Married as usize;

/// People by sex, `Marital` and age.
type People = BySex<[ByAge; 4]>;

/// `dying` is the first year's mortality, which shapes an open age group.
pub(super) fn read(tables: &mut Tables, dying: &BySex<ByAge>) -> Result<Population> {
    let scenario = tables.scenario;
    let settings = &scenario.population;
    let split = if settings.karup_king { karup_king } else { ungroup_people };
    let given =
        settings.couples.as_ref().and_then(|s| tables.attempt(|t| couples::read(t, s, dying)));
    let shares = settings.marital_shares.as_ref().and_then(|spec| {
        tables.attempt(|tables| {
            let table = tables.read(spec, &Schema { marital: Need::Required, ..SCHEMA })?;
            note_missing_people(tables, &table, AgeGroup::closed(20, 79));
            at_start(tables, &table, |rows| split_groups(rows, dying, split))
        })
    });
    let table = tables.read(&settings.table, &Schema { cohabiting: true, ..SCHEMA })?;
    note_missing_people(tables, &table, AgeGroup::closed(0, 89));
    let mut people = at_start(tables, &table, |rows| split_groups(rows, dying, split))?;
    if people.0.iter().flatten().all(|counts| counts.total() == 0.0)
        && !table.rows.iter().any(|row| cohabitation::is_cohabiting(row) && row.value > 0.0)
    {
        return Err(table.error("there is nobody in the starting population"));
    }
    if let Some(row) = table.rows.iter().find(|row| row.value > MOST_PEOPLE) {
        return Err(row.error(format!("this count is over the limit of {MOST_PEOPLE:e} people")));
    }

    match (table.rows[0].marital.is_some(), shares, &given) {
        (true, Some(_), _) => {
            let cause = format!("cannot apply, because {} has marital statuses", table.name);
            return Err(scenario.error("population.marital_shares", cause));
        }
        (true, None, _) => {}
        (false, Some(model), _) => {
            Sex::ALL.into_iter().for_each(|sex| borrow_shares(&mut people[sex], &model[sex]));
            tables.note(&table, "marital statuses are borrowed from `marital_shares`");
        }
        (false, None, Some(given)) => {
            for (counts, married) in people.0.iter_mut().zip(given.margins()) {
                counts[MARRIED] = ByAge::from_fn(|age| married[age].min(counts[SINGLE][age]));
                let married = counts[MARRIED];
                counts[SINGLE].add_scaled(&married, -1.0);
            }
            tables.note(
                &table,
                "it has no marital status, so whoever is not in a couple starts single",
            );
        }
        (false, None, None) if scenario.marriage.is_some() || scenario.divorce.is_some() => {
            let remark = "it has no marital status, so everyone starts single; \
                          `marital_shares` borrows another population's";
            tables.note(&table, remark);
        }
        (false, None, None) => {}
    }

    let mut population = Population::default();
    let mut married = people.0.map(|counts| counts[MARRIED]);
    population.couples = same_sex::take_couples(tables, &mut married, dying)?;
    people.0.iter_mut().zip(married).for_each(|(counts, married)| counts[MARRIED] = married);
    let grid = couples::fit(tables, &table, married, given);
    for ((counts, paired), unpartnered) in
        people.0.iter().zip(grid.margins()).zip(&mut population.unpartnered)
    {
        *unpartnered = unmarried_with_surplus(counts, &paired);
    }
    if grid.total() > 0.0 {
        *population.grid_mut(UnionClass::married(Market::OppositeSex)) = grid;
    }
    cohabitation::add_founders(tables, &table, dying, &mut population)?;
    same_sex::divide(tables, &mut population);
    Ok(population)
}

/// Warns if a whole population lacks a status or some of the `usual` ages, or its last age looks open.
fn note_missing_people(tables: &mut Tables, table: &Table, usual: AgeGroup) {
    let start = tables.scenario.start_year;
    let used = Yearly::of_rows(&table.rows).within(start, start);
    let rows = used.entries().iter().flat_map(|(_, rows)| rows).map(|&row| row.clone());
    let (name, value_column) = (table.name.clone(), table.value_column.clone());
    let table = &Table { name, value_column, rows: rows.collect(), notes: Vec::new(), ..*table };
    let if_level = AgeGroup { last: Some(Age(79)), ..usual };
    let ends =
        gaps::open_last_age(table).or_else(|| gaps::short_ends(table, usual, Some(if_level)));
    tables.note_any(table, ends);
    tables.note_any(table, gaps::missing_statuses(table));
}

/// A table of stocks on the scenario's first day. Counts of 1 July become those of 1 January by
/// interpolation at each age between the summers before and after, as in Study 112.
pub(super) fn at_start<T: Blend>(
    tables: &mut Tables,
    table: &Table,
    single_ages: impl Fn(&[&Row]) -> Result<T>,
) -> Result<T> {
    let start = tables.scenario.start_year;
    let (shift, first, last) = match (table.stock_date, tables.scenario.reference_date) {
        (StockDate::July, StockDate::January) => (-0.5, start + -1, start),
        (StockDate::January, StockDate::July) => (0.5, start, start + 1),
        _ => (0.0, start, start),
    };
    let rows = Yearly::of_rows(&table.rows).within(first, last);
    match rows.span() {
        None if shift < 0.0 => {
            tables.note(table, "it has one count, of 1 July, which is taken for 1 January")
        }
        None => {}
        Some((only, same)) if only == same && (shift != 0.0 || only != start) => {
            tables.note(
                table,
                format!("its count of {only} is the nearest to the start, and is used as it is"),
            );
        }
        Some((before, after))
            if before != after && !(shift != 0.0 && rows.has(first) && rows.has(last)) =>
        {
            tables.note(table, format!("the start is interpolated between {before} and {after}"));
        }
        Some(_) => {}
    }
    Ok(rows.try_map(|rows| single_ages(rows))?.at_time(f64::from(start.0) + shift))
}

pub(super) fn single_ages(rows: &[&Row], dying: &BySex<ByAge>) -> Result<People> {
    split_groups(rows, dying, ungroup_people)
}

/// Everyone who is not cohabiting, with each group divided by `split`.
fn split_groups(
    rows: &[&Row],
    dying: &BySex<ByAge>,
    split: fn(&[Grouped], &ByAge) -> ByAge,
) -> Result<People> {
    let mut people = People::default();
    for sex in Sex::ALL {
        let mut by_status: [Vec<Grouped>; 4] = Default::default();
        let mut totals = BTreeMap::<AgeGroup, f64>::new();
        for row in
            rows.iter().filter(|row| row.sex == Some(sex) && !cohabitation::is_cohabiting(row))
        {
            *totals.entry(ages_of(row)).or_default() += row.value;
            let marital = marital_of(row);
            let youngest = if marital == Marital::Single { Age(0) } else { YOUNGEST_PARTNER };
            match from_age(ages_of(row), youngest) {
                Some(group) => by_status[marital as usize].push((group, row.value)),
                None if row.value > 0.0 => return Err(too_young(row)),
                None => {}
            }
        }
        people[sex] = by_status.map(|totals| split(&totals, &dying[sex]));
        let totals: Vec<Grouped> = totals.into_iter().collect();
        if totals.windows(2).all(|pair| pair[0].0.oldest() < pair[1].0.first) {
            let all = split(&totals, &dying[sex]);
            for (group, _) in totals.iter().filter(|total| total.0.width() > 1) {
                prorate_statuses(&mut people[sex], *group, &all);
            }
        }
    }
    Ok(people)
}

/// Makes the statuses in a group add up to `all` at each age, which is smoother than their sum,
/// while each status keeps its total.
fn prorate_statuses(counts: &mut [ByAge; 4], group: AgeGroup, all: &ByAge) {
    let totals = counts.map(|count| count.total_in(group));
    for _ in 0..30 {
        for age in group.ages() {
            let sum: f64 = counts.iter().map(|count| count[age]).sum();
            if sum > 0.0 && all[age] > 0.0 {
                counts.iter_mut().for_each(|count| count[age] *= all[age] / sum);
            }
        }
        for (count, total) in counts.iter_mut().zip(totals).filter(|pair| pair.1 > 0.0) {
            let factor = total / count.total_in(group);
            group.ages().for_each(|age| count[age] *= factor);
        }
    }
}

/// Shares out people who are all counted as single. An age that the model lacks takes the shares
/// of the age before.
fn borrow_shares(counts: &mut [ByAge; 4], model: &[ByAge; 4]) {
    let all = counts[SINGLE];
    let mut shares = [1.0, 0.0, 0.0, 0.0];
    for age in Age::living() {
        let sum: f64 = model.iter().map(|count| count[age]).sum();
        if sum > 0.0 {
            shares = model.each_ref().map(|count| count[age] / sum);
        }
        counts.iter_mut().zip(shares).for_each(|(count, share)| count[age] = share * all[age]);
    }
}

/// The married who are in no couple join the unmarried of their age, in those statuses' shares.
fn unmarried_with_surplus(counts: &[ByAge; 4], paired: &ByAge) -> [ByAge; 3] {
    let mut unmarried = [counts[0], counts[1], counts[2]];
    for age in Age::living() {
        let surplus = (counts[MARRIED][age] - paired[age]).max(0.0);
        let sum: f64 = unmarried.iter().map(|count| count[age]).sum();
        if sum > 0.0 {
            unmarried.iter_mut().for_each(|count| count[age] += surplus * count[age] / sum);
        } else if surplus > 1e-12 * paired[age] {
            unmarried[SINGLE][age] = surplus;
        }
    }
    unmarried
}
