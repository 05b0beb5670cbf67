//! The children of married couples, counted in the simulated families.
//!
//! A child under 18 who has no partner lives with the mother, or with the father if she is dead,
//! abroad or unknown. A couple's children are those who live with either spouse.

use crate::demography::{Age, ByAge, Group, Status, Year};
use crate::micro::{People, Person, PersonId};
use crate::projection::family_size::OLDEST_AT_HOME;
use serde::{Deserialize, Serialize};

/// For each year, by the husband's age: opposite-sex married couples with children, and their children.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Families(pub Vec<[ByAge<u64>; 2]>);

impl Families {
    pub fn merge(&mut self, other: &Families) {
        self.0.resize(self.0.len().max(other.0.len()), Default::default());
        for (sums, counts) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            sums.0.iter_mut().zip(counts.0).for_each(|(sum, count)| *sum += count);
        }
    }
}

/// Follows one shard's children from year to year, so that no count reads the adults' rows in turn.
#[derive(Debug, Default)]
pub struct FamilyCensus {
    pub families: Families,
    children: Vec<PersonId>,
    /// For each row seen so far: the last census, from 1, in which he was counted as a husband.
    counted_in: Vec<u16>,
}

impl FamilyCensus {
    /// Counts the shard's next 1 January.
    pub fn count(&mut self, people: &People, year: Year) {
        let rows = people.rows().len();
        self.children.extend((self.counted_in.len() as u32..rows as u32).map(PersonId));
        self.counted_in.resize(rows, 0);
        let is_young =
            |person: &Person| (Age(0)..=OLDEST_AT_HOME).contains(&year.age_of(person.born));
        self.children.retain(|&id| people[id].is_present() && is_young(&people[id]));

        let census = self.families.0.len() as u16 + 1;
        let [mut couples, mut children] = [ByAge::<u64>::default(); 2];
        for child in self.children.iter().map(|&id| &people[id]).filter(|c| !c.status.has_partner())
        {
            let id = if people[child.mother].is_present() { child.mother } else { child.father };
            let parent = &people[id];
            let (husband, born) = match (parent.is_present(), parent.status, parent.group) {
                (true, Status::Married, Group::Men) => (id, parent.born),
                (true, Status::Married, Group::Women) => {
                    (parent.partner, people[parent.partner].born)
                }
                _ => continue,
            };
            let last = std::mem::replace(&mut self.counted_in[husband.index()], census);
            couples[year.age_of(born)] += u64::from(last != census);
            children[year.age_of(born)] += 1;
        }
        self.families.0.push([couples, children]);
    }
}
