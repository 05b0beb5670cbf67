//! `kin_network.csv` of either engine, and a sentence from it.

use crate::courses::kin::census::{BOTH, Census, GROUP_YEARS, Sums};
use crate::courses::kin::network::Kind;
use crate::demography::{Age, Sex, Year};
use crate::error::Result;
use crate::folder::{Results, Simulation};
use crate::model::{Event, Layout, Ledger};
use crate::projection::children::Children;
use crate::projection::kin::{Expected, Kinship, Relation, project_kin};
use crate::rates::Rates;
use crate::table::Table;

pub const NAME: &str = "kin_network";
/// The years between counts of kin, unless a run says otherwise.
pub const USUAL_INTERVAL: u16 = 10;
/// Unless told otherwise, kin are counted among this many agents, or this share if that is more.
const USUAL_AGENTS: u64 = 125_000;
const USUAL_ONE_IN: u64 = 100;
/// The network is dear, so in such a sample it is counted for about so many, but a tenth at least.
const NETWORK_AGENTS: u64 = 20_000;
const NETWORK_ONE_IN: u64 = 10;
/// In a larger sample, or with histories, it is counted for everyone up to so many.
pub const MOST_NETWORK_AGENTS: u64 = 1_000_000;
const HEADER: &str = "year,age,sex,kin:text,kin_sex:text,living,mean_age,ever_lost,none_living,known,agents,standard_error";
/// The age group that the sentence is about, and its kin.
const HEADLINE: (Age, [(Kind, &str); 3]) = (
    Age(65),
    [
        (Kind::Child, "living children"),
        (Kind::Grandchild, "grandchildren"),
        (Kind::Sibling, "siblings"),
    ],
);

/// Kin are counted in the first and last year, and in those that divide by `every`.
pub fn is_counted(year: Year, layout: &Layout, every: u16) -> bool {
    [layout.start_year, layout.end_year].contains(&year) || (year.0 as u16).is_multiple_of(every)
}

/// The shards in which kin are counted, unless a run says otherwise.
pub fn usual_shards(shard_agents: u64, all_shards: u64) -> u64 {
    (USUAL_AGENTS / shard_agents).max(all_shards.div_ceil(USUAL_ONE_IN))
}

/// One in so many people of the sampled shards has their network counted.
pub fn one_in(design: &Simulation) -> usize {
    let (shards, sampled) = (u64::from(design.shards), design.kin.shards);
    let agents = design.agents.div_ceil(shards);
    let is_usual = design.histories.is_none()
        && sampled <= usual_shards(agents, shards * u64::from(design.replications));
    let usual = (sampled * agents).div_ceil(NETWORK_AGENTS).min(NETWORK_ONE_IN);
    (sampled * agents).div_ceil(MOST_NETWORK_AGENTS).max(if is_usual { usual } else { 1 }) as usize
}

/// Each `kin_sex`, with the places of the sums that it covers.
fn kin_sexes() -> [(&'static str, usize, std::ops::Range<usize>); 3] {
    let [one, other] =
        Sex::ALL.map(|sex| (sex.name(), sex as usize, sex as usize..sex as usize + 1));
    [one, other, ("both", BOTH, 0..2)]
}

/// What is not a number is written as an empty cell, as is every mean over nobody.
pub fn counted(census: &Census, rates: &Rates) -> Table {
    let mut table = Table::new(NAME, HEADER);
    for (&year, groups) in &census.0 {
        for (age, by_sex) in (0..).step_by(GROUP_YEARS as usize).map(Age).zip(groups) {
            // Independent families give founders no dead kin but their forebears.
            let has_all_dead = rates.rules.families.lasting.is_some()
                || year.cohort_aged(age + (GROUP_YEARS - 1)) >= rates.start_year;
            for (sex, counted) in Sex::ALL.into_iter().zip(by_sex).filter(|(_, of)| of.people > 0) {
                for (kind, sums) in Kind::ALL.into_iter().zip(&counted.kin) {
                    let has_losses = kind.is_forebear() || (has_all_dead && !kind.is_by_union());
                    let Sums { known, living, years, lost, with_any, squares } = sums;
                    for (kin_sex, place, sexes) in kin_sexes() {
                        let sum = |sums: &[u64; 2]| sums[sexes.clone()].iter().sum::<u64>() as f64;
                        let (people, kin) = (*known as f64, sum(living));
                        let variance =
                            (squares[place] as f64 - kin * kin / people) / (people - 1.0);
                        table.cell(year).cell(age).cell(sex.name()).cell(kind.name()).cell(kin_sex);
                        table.cells([kin / people, sum(years) / kin]);
                        table.cell(has_losses.then(|| sum(lost) / people));
                        table.cell((known - with_any[place]) as f64 / people);
                        table.cell(people / counted.people as f64).cell(counted.people as i64);
                        table
                            .cell((*known > 1).then(|| (variance.max(0.0) / people).sqrt()))
                            .end_row();
                    }
                }
            }
        }
    }
    table
}

/// The matrix model's counterpart of a kind, for a person of some sex.
pub fn relation(kind: Kind, sex: Sex) -> Option<Relation> {
    Some(match kind {
        Kind::Parent => Relation::Parents,
        Kind::Grandparent => Relation::Grandparents,
        Kind::GreatGrandparent => Relation::GreatGrandparents,
        Kind::Child => Relation::Descendants(sex, 1),
        Kind::Grandchild => Relation::Descendants(sex, 2),
        Kind::GreatGrandchild => Relation::Descendants(sex, 3),
        Kind::MaternalSibling => Relation::Siblings,
        Kind::AuntUncleByMothers => Relation::Aunts,
        Kind::NieceNephewByMothers => Relation::Nieces,
        Kind::CousinByMothers => Relation::Cousins,
        _ => return None,
    })
}

/// It has no rows for a scenario without births, which says nothing of kin.
pub fn expected(rates: &Rates, ledger: &Ledger<f64>, children: &Children, every: u16) -> Table {
    let (mut table, layout) = (Table::new(NAME, HEADER), &ledger.layout);
    if layout.years().all(|year| ledger.events(year, Event::Birth, |_| true).total() == 0.0) {
        return table;
    }
    project_kin(rates, ledger, children, |kinship| {
        if is_counted(kinship.year, layout, every) {
            add_expected(&mut table, kinship, ledger);
        }
    });
    table
}

fn add_expected(table: &mut Table, kinship: &Kinship, ledger: &Ledger<f64>) {
    let groups = Age::living().step_by(GROUP_YEARS as usize);
    for (first, sex) in groups.flat_map(|first| Sex::ALL.map(|sex| (first, sex))) {
        let people = ledger.people(kinship.year, |group, _| group.sex() == sex);
        let ages = || first.through(first + (GROUP_YEARS - 1));
        // A cohort has no parents if it is made of immigrants alone, or nobody could have borne it.
        let has_parents = |&age: &Age| {
            let mother = kinship.expected(age, Relation::Parents, Sex::Female);
            mother.living + mother.lost > 0.0
        };
        let (all, with_parents) =
            (Vec::from_iter(ages()), Vec::from_iter(ages().filter(has_parents)));
        let total = |ages: &[Age]| ages.iter().map(|&age| people[age]).sum::<f64>();
        if total(&all) <= 0.0 {
            continue;
        }
        for (kind, relation) in
            Kind::ALL.iter().filter_map(|&kind| Some((kind, relation(kind, sex)?)))
        {
            let ages =
                if matches!(relation, Relation::Descendants(..)) { &all } else { &with_parents };
            let mut sums = [[0.0; 2]; 3];
            for (&age, kin_sex) in ages.iter().flat_map(|age| Sex::ALL.map(|sex| (age, sex))) {
                let Expected { living, years, lost } = kinship.expected(age, relation, kin_sex);
                for (sum, kin) in sums.iter_mut().zip([living, years, lost]) {
                    sum[kin_sex as usize] += people[age] * kin;
                }
            }
            for (kin_sex, place, sexes) in kin_sexes() {
                let [living, years, lost] =
                    sums.map(|sums| sums[sexes.clone()].iter().sum::<f64>());
                let known = total(ages);
                table
                    .cell(kinship.year)
                    .cell(first)
                    .cell(sex.name())
                    .cell(kind.name())
                    .cell(kin_sex);
                table.cells([living / known, years / living, lost / known]);
                // The model gives means, which tell the share with none only where there is at most one.
                table.cell((kind == Kind::Parent && place != BOTH).then_some(lost / known));
                table.cell(known / total(&all)).cell(None::<i64>).cell(None::<f64>).end_row();
            }
        }
    }
}

/// A row for kin of both sexes.
#[derive(Clone, Copy, Debug)]
pub struct Mean {
    pub year: Year,
    pub age: Age,
    pub sex: Sex,
    pub kind: Kind,
    /// Not a number where the kind is known for nobody.
    pub living: f64,
    pub known: f64,
    /// The agents for whom it is known. Not a number in a projection.
    pub agents: f64,
}

/// Leaves out any kind that only a later kinsim knows.
pub fn means(table: &Table) -> Result<Vec<Mean>> {
    let (kin_sex, mut means) = (table.column("kin_sex")?, Vec::new());
    for index in (0..table.len()).filter(|&index| kin_sex.text(index) == Some("both")) {
        let row = table.row(index);
        let (name, known) = (row.text("kin")?, row.number("known")?);
        let Some(kind) = Kind::ALL.into_iter().find(|kind| kind.name() == name) else { continue };
        means.push(Mean {
            year: Year(row.whole("year", 0..=9999)?),
            age: Age(row.whole("age", 0..=Age::OLDEST.0)?),
            sex: row.required("sex", |text| Sex::ALL.into_iter().find(|sex| sex.name() == text))?,
            kind,
            living: row.optional_number("living")?.unwrap_or(f64::NAN),
            known,
            agents: (known * row.optional_number("agents")?.unwrap_or(f64::NAN)).round(),
        });
    }
    Ok(means)
}

/// The kin of older women in the first and the last year, if a simulation has enough of them.
pub fn headline(results: &Results) -> Result<Option<String>> {
    let Some(table) = results.of_engine("").optional(NAME)? else { return Ok(None) };
    Ok(sentence(&means(table)?, &results.manifest.layout))
}

fn sentence(means: &[Mean], layout: &Layout) -> Option<String> {
    const FEWEST_AGENTS: f64 = 100.0;
    let (age, kinds) = HEADLINE;
    let of_year = |year| {
        let [a, b, c] = kinds.map(|(kind, _)| {
            let mut rows = means.iter().filter(|mean| mean.agents >= FEWEST_AGENTS);
            rows.find(|m| (m.year, m.age, m.sex, m.kind) == (year, age, Sex::Female, kind))
        });
        Some([a?.living, b?.living, c?.living])
    };
    let (first, last, names) = (layout.start_year, layout.end_year, kinds.map(|(_, name)| name));
    let [a, b, c] = of_year(first)?;
    let later = of_year(last).filter(|_| last > first);
    Some(format!(
        "A woman aged {} to {} has on average {a:.1} {}, {b:.1} {} and {c:.1} {} in {first}{}.",
        age.0,
        age.0 + GROUP_YEARS - 1,
        names[0],
        names[1],
        names[2],
        later.map_or(String::new(), |[a, b, c]| format!(
            "; and {a:.1}, {b:.1} and {c:.1} in {last}"
        ))
    ))
}
