//! The children of married couples, counted in the simulated families.
//!
//! A child under 18 who has no partner lives with the mother, or with the father if she is dead,
//! abroad or unknown. A couple's children are those who live with either spouse.

use crate::demography::{Age, ByAge};
use crate::micro::{Column, Shard};
use crate::rates::OLDEST_AT_HOME;
use serde::{Deserialize, Serialize};

/// For each year, by the husband's age: opposite-sex married couples with children, and their children.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Families(pub Vec<[ByAge<u64>; 2]>);

impl Families {
    /// Adds a shard as it is on its current 1 January.
    pub fn count(&mut self, shard: &Shard) {
        let people = &shard.people;
        let mut at_home = Column::new(0u32, people.rows());
        for child in Age(0).through(OLDEST_AT_HOME).flat_map(|age| shard.unpartnered(age)) {
            let [mother, father] = people.parents[child];
            at_home[if people.fates[mother].is_present() { mother } else { father }] += 1;
        }
        let index = shard.ledger.layout.index_of(shard.year);
        self.0.resize(self.0.len().max(index + 1), Default::default());
        let [couples, children] = &mut self.0[index];
        shard.married_couples().for_each(|(age, spouses)| {
            let theirs: u64 = spouses.map(|spouse| u64::from(at_home[spouse])).iter().sum();
            couples[age] += u64::from(theirs > 0);
            children[age] += theirs;
        });
    }

    pub fn merge(&mut self, other: &Families) {
        self.0.resize(self.0.len().max(other.0.len()), Default::default());
        for (sums, counts) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            sums.0.iter_mut().zip(counts.0).for_each(|(sum, count)| *sum += count);
        }
    }
}
