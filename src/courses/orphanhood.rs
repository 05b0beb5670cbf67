//! The survival of parents. A person counts as known while both parents are linked and neither
//! has gone abroad, so an unknown or absent parent is never taken for dead.

use super::lexis::PLACES;
use super::{Cohort, Lexis};
use crate::demography::{Age, Year};
use crate::micro::{self, Entry, Exit, People, Person, PersonId};
use crate::model::Layout;
use serde::{Deserialize, Serialize};

// Stocks on 1 January.
const KNOWN: usize = 0;
/// Three columns: those whose mother is dead, whose father is, and whose parents both are.
const BEREAVED: usize = 1;
/// Three columns: the part of [`BEREAVED`] that became so in the year before.
const NEWLY_BEREAVED: usize = 4;
/// The part of [`KNOWN`] that immigrated in the year before.
const NEWLY_KNOWN: usize = 7;

/// Those who have lost a mother, a father, at least one, and both.
pub type Losses<T> = [T; 4];

fn losses(columns: &[i64]) -> Losses<i64> {
    [columns[0], columns[1], columns[0] + columns[1] - columns[2], columns[2]]
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Orphanhood<T>(pub Lexis<T>);

impl Orphanhood<i32> {
    /// Replaces the counts with those of a finished shard. Founders are followed from birth,
    /// since the years of their parents' deaths are known.
    pub fn tally(&mut self, people: &People, layout: &Layout) {
        // The last 1 January on which each person is alive, and on which they are in the country.
        let last_seen =
            |person: &Person, exit| if person.exit == exit { person.exit_year.0 } else { i16::MAX };
        let parents: Vec<_> = people
            .rows()
            .iter()
            .map(|p| [last_seen(p, Exit::Death), last_seen(p, Exit::Emigration)])
            .collect();
        self.0.clear();
        let mut arrivals = Vec::new();
        let (rows, after_last_year) = (people.rows(), i32::from(layout.end_year.0) + 1);
        let years = |id: PersonId| parents[id.index()].map(i32::from);
        for (row, person) in rows.iter().enumerate() {
            if let Some(later) = rows.get(row + 24) {
                micro::prefetch(&parents, later.mother.index());
                micro::prefetch(&parents, later.father.index());
            }
            let ([mother, mother_here], [father, father_here]) =
                (years(person.mother), years(person.father));
            let (born, last) = (i32::from(person.born.0), i32::from(person.exit_year.0));
            let last = last.min(after_last_year).min(mother_here).min(father_here);
            let mut first = born;
            if matches!(person.entry, Entry::Immigration | Entry::Ancestor) {
                first = i32::from(person.entry_year.0) + 1;
                if person.entry == Entry::Ancestor || last < first {
                    continue;
                }
                arrivals.push((person.born, person.entry_year + 1));
            } else if last < first {
                continue;
            }
            // Everyone enters with both parents. Until the table is put in order below, a cell
            // counts the exits from each of the four fates, and the four kinds of loss.
            let cells = self.0.cohort_mut(person.born);
            let after = |year: i32| (year + 1 - born) as usize % PLACES;
            let (motherless, fatherless) = (mother < last, father < last);
            cells[after(first - 1)][0] -= 1;
            cells[after(last)][usize::from(motherless) + 2 * usize::from(fatherless)] += 1;
            cells[after(mother)][4 + usize::from(father <= mother)] += i32::from(motherless);
            cells[after(father)][6 + usize::from(mother < father)] += i32::from(fatherless);
        }
        self.0.rewrite(
            |[
                with_both,
                motherless,
                fatherless,
                with_none,
                mother_first,
                mother_last,
                father_first,
                father_last,
            ]| {
                let newly = [
                    mother_first + mother_last,
                    father_first + father_last,
                    mother_last + father_last,
                ];
                let gone = [
                    with_both + motherless + fatherless + with_none,
                    motherless + with_none,
                    fatherless + with_none,
                    with_none,
                ];
                [
                    -gone[0],
                    newly[0] - gone[1],
                    newly[1] - gone[2],
                    newly[2] - gone[3],
                    newly[0],
                    newly[1],
                    newly[2],
                    0,
                ]
            },
        );
        for (born, first) in arrivals {
            self.0.cohort_mut(born)[(first - born) as usize][NEWLY_KNOWN] += 1;
        }
        self.0.cumulate(NEWLY_BEREAVED);
    }
}

impl<T: Copy + Default + std::ops::AddAssign + Into<i64>> Orphanhood<T> {
    pub fn new(layout: &Layout) -> Self {
        Self(Lexis::new(layout))
    }

    fn at(&self, born: Year, year: Year) -> [i64; 8] {
        self.0.at(born, year).map(Into::into)
    }

    /// The known people of an age on 1 January with both parents alive, only the mother, only
    /// the father, and neither.
    pub fn fates(&self, year: Year, age: Age) -> [i64; 4] {
        let cell = self.at(year.cohort_aged(age), year);
        let [mother, father, either, both] = losses(&cell[BEREAVED..]);
        [cell[KNOWN] - either, father - both, mother - both, both]
    }

    /// Those of an age on 1 January who lose a parent during the year, and live to its end.
    pub fn new_losses(&self, year: Year, age: Age) -> Losses<i64> {
        losses(&self.at(year.cohort_aged(age), year + 1)[NEWLY_BEREAVED..])
    }

    /// For each age that a cohort reaches: those followed to it, and the Kaplan-Meier chances of
    /// each loss by then. Immigrants enter late; a person's own exit is a censoring.
    pub fn chances(&self, cohort: Cohort, layout: &Layout) -> Vec<(Age, i64, Losses<f64>)> {
        let mut spared = [1.0; 4];
        let by_age = Age::living().map_while(|age| {
            let mut sum = [0; 8];
            for born in cohort.birth_years().filter(|&born| born + age.0 <= layout.end_year) {
                sum.iter_mut()
                    .zip(self.at(born, born + (age.0 + 1)))
                    .for_each(|(sum, n)| *sum += n);
            }
            let (bereaved, newly) = (losses(&sum[BEREAVED..]), losses(&sum[NEWLY_BEREAVED..]));
            for loss in (0..4).filter(|&loss| newly[loss] > 0) {
                let at_risk = sum[KNOWN] - sum[NEWLY_KNOWN] - bereaved[loss] + newly[loss];
                spared[loss] *= 1.0 - newly[loss] as f64 / at_risk.max(newly[loss]) as f64;
            }
            (sum[KNOWN] > 0).then(|| (age, sum[KNOWN], spared.map(|spared| 1.0 - spared)))
        });
        by_age.collect()
    }
}
