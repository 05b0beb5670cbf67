//! The tables of orphanhood, widowhood and kin. `weight` turns agents into real people.

use super::{Csv, File};
use crate::courses::Cohort;
use crate::courses::kin::{Count, Kin};
use crate::courses::orphanhood::Orphanhood;
use crate::courses::widowhood::{self, EverWidowed, Spell};
use crate::demography::{Age, Sex};
use crate::model::{Layout, Ledger};
use crate::projection::children::{Children, OLDEST_CHILD, parent_ages};

const FATES: &str = "both_alive,only_mother_alive,only_father_alive,neither_alive";
const LOSSES: &str = "lost_mother,lost_father,lost_either,lost_both";
const SPELL: &str = "years_widowed,years_observed,ends_in_remarriage,ends_in_death,still_open";

pub fn orphanhood(ledger: &Ledger<u64>, orphans: &Orphanhood<i64>, weight: f64) -> Vec<File> {
    let layout = &ledger.layout;
    let scaled = |agents: i64| agents as f64 * weight;
    let mut stocks = Csv::new("orphanhood.csv", &format!("year,age,{FATES},unknown"));
    let mut new =
        Csv::new("new_orphans.csv", "year,age,lost_mother,lost_father,lost_first,lost_last");
    for year in layout.years() {
        let people = ledger.people(year, |_, _| true);
        for age in Age::living() {
            let fates = orphans.fates(year, age);
            let unknown = people[age] as i64 - fates.iter().sum::<i64>();
            stocks.cell(year).cell(age).cells(fates.map(scaled)).cell(scaled(unknown)).end_row();
        }
        for age in Age::NEWBORN.through(Age::OLDEST - 1) {
            new.cell(year).cell(age).cells(orphans.new_losses(year, age).map(scaled)).end_row();
        }
    }
    let mut cohorts = Csv::new("orphanhood_cohorts.csv", &format!("cohort,age,{LOSSES},agents"));
    for cohort in Cohort::all(layout) {
        for (age, agents, chances) in orphans.chances(cohort, layout) {
            cohorts.cell(cohort.0).cell(age).cells(chances).cell(agents).end_row();
        }
    }
    vec![stocks.finish(), new.finish(), cohorts.finish()]
}

/// The projection's children: by the fates of their parents, and by each parent's age as well.
pub fn children(layout: &Layout, children: &Children) -> Vec<File> {
    let mut orphans = Csv::new("orphanhood.csv", &format!("year,age,{FATES},unknown"));
    let mut by_parent = Csv::new("children.csv", &format!("year,age,parent,parent_age,{FATES}"));
    let labels: Vec<_> = parent_ages().map(|group| group.to_string()).collect();
    for (index, year) in layout.years().enumerate() {
        for (age, table) in Age(0).through(OLDEST_CHILD).zip(&children.tables[index]) {
            orphans.cell(year).cell(age).cells(children.fates(index, age)).cell(0.0).end_row();
            for (sex, parent) in [(Sex::Female, "mother"), (Sex::Male, "father")] {
                for (label, fates) in labels
                    .iter()
                    .zip(table[sex])
                    .filter(|(_, fates)| fates.iter().any(|&n| n >= 1e-9))
                {
                    by_parent
                        .cell(year)
                        .cell(age)
                        .cell(parent)
                        .cell(label.as_str())
                        .cells(fates)
                        .end_row();
                }
            }
        }
    }
    vec![orphans.finish(), by_parent.finish()]
}

pub fn widowhood(ledger: &Ledger<u64>, ever: &EverWidowed<i64>, weight: f64) -> Vec<File> {
    let header =
        format!("sex,cohort,age,married,widowed,widowings,chance_in_year,ever_widowed,{SPELL}");
    let mut ages = Csv::new("widowhood.csv", &header);
    let header = format!(
        "sex,cohort,from_age,to_age,ever_widowed,still_at_risk,mean_age_at_widowhood,{SPELL}"
    );
    let mut cohorts = Csv::new("widowhood_cohorts.csv", &header);
    let spell_cells = |spell: Option<Spell>| match spell {
        Some(s) => {
            [s.years(), Some(s.years_observed), Some(s.remarriage), Some(s.death), Some(s.open)]
        }
        None => [None; 5],
    };
    for table in widowhood::tables(ledger, ever) {
        for (age, row) in &table.rows {
            ages.cell(table.sex.name()).cell(table.cohort.0).cell(*age);
            ages.cells([row.married, row.widowed, row.widowings].map(|agents| agents * weight));
            ages.cells([row.widowings / row.married, row.ever_widowed]);
            ages.cells(spell_cells((row.widowings > 0.0).then_some(row.spell))).end_row();
        }
        let (chance, first) = table.first_widowing();
        let first = first.filter(|_| table.is_complete());
        cohorts.cell(table.sex.name()).cell(table.cohort.0);
        cohorts.cells([table.rows.first(), table.rows.last()].map(|row| row.map(|(age, _)| *age)));
        cohorts.cells([chance, table.still_at_risk]).cell(first.map(|(age, _)| age));
        cohorts.cells(spell_cells(first.map(|(_, spell)| spell))).end_row();
    }
    vec![ages.finish(), cohorts.finish()]
}

pub fn kin(kin: &Kin) -> File {
    use Count::*;
    let means = [
        ("parents", Parents, WithKnownParents),
        ("grandparents", Grandparents, WithKnownGrandparents),
        ("children", Children, WithKnownChildren),
        ("grandchildren", Grandchildren, WithKnownChildren),
        ("siblings", Siblings, WithKnownParents),
        ("no_spouse_no_child", NoSpouseNoChild, WithKnownChildren),
        ("mothers", Mothers, WithKnownParents),
        ("maternal_grandmothers", MaternalGrandmothers, WithKnownGrandparents),
        ("daughters", Daughters, WithKnownChildren),
        ("maternal_sisters", MaternalSisters, WithKnownParents),
    ];
    let names = means.map(|(name, ..)| name).join(",");
    let header =
        format!("year,age,sex,{names},agents,parents_known,grandparents_known,children_known");
    let mut csv = Csv::new("kin.csv", &header);
    for (&year, by_sex) in &kin.0 {
        for age in Age::living() {
            for sex in Sex::ALL {
                let counts = by_sex[sex as usize][age.slot()];
                let ratio = |count: Count, base: Count| {
                    counts[count as usize] as f64 / counts[base as usize] as f64
                };
                if counts[Sampled as usize] > 0 {
                    csv.cell(year)
                        .cell(age)
                        .cell(sex.name())
                        .cells(means.map(|(_, count, base)| ratio(count, base)));
                    csv.cell(counts[Sampled as usize] as i64);
                    csv.cells(
                        [WithKnownParents, WithKnownGrandparents, WithKnownChildren]
                            .map(|known| ratio(known, Sampled)),
                    )
                    .end_row();
                }
            }
        }
    }
    csv.finish()
}
