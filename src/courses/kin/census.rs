//! A census of every kind of kin, by the five-year age group and the sex of the person.

use super::network::{Kind, Kindred, Network, present};
use crate::demography::{Age, Sex, Year};
use crate::micro::Shard;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

pub const GROUP_YEARS: i16 = 5;
const GROUPS: usize = (Age::OLDEST.0 / GROUP_YEARS) as usize + 1;
/// The place of the sums for kin of either sex, after those of each [`Sex`].
pub const BOTH: usize = 2;

/// Sums over the people for whom a kind is known. Lists are by the sex of the kin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sums {
    pub known: u64,
    pub living: [u64; 2],
    /// The ages of the living.
    pub years: [u64; 2],
    /// Those who died in the year of the person's birth, or since.
    pub lost: [u64; 2],
    /// The people with any living, and the squares of their numbers: by sex, and for [`BOTH`].
    pub with_any: [u64; 3],
    pub squares: [u64; 3],
}

impl Sums {
    fn merge(&mut self, other: &Sums) {
        let add = |ours: &mut [u64], theirs: &[u64]| {
            ours.iter_mut().zip(theirs).for_each(|(sum, more)| *sum += more);
        };
        self.known += other.known;
        add(&mut self.living, &other.living);
        add(&mut self.years, &other.years);
        add(&mut self.lost, &other.lost);
        add(&mut self.with_any, &other.with_any);
        add(&mut self.squares, &other.squares);
    }
}

/// The people of one age group and sex.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Counted {
    pub people: u64,
    pub kin: [Sums; Kind::COUNT],
}

/// By year, age group and sex.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Census(pub BTreeMap<Year, Vec<[Counted; 2]>>);

impl Census {
    /// Adds one in so many people of a shard, as they are on its current 1 January.
    pub fn add(&mut self, shard: &Shard, network: &Network, one_in: usize) {
        let (year, mut kindred) = (shard.year, Kindred::default());
        let groups = self.groups(year);
        for id in present(shard).step_by(one_in) {
            let own = &network[id];
            let counted = &mut groups[(year.age_of(own.born).0 / GROUP_YEARS) as usize];
            let counted = &mut counted[own.sex as usize];
            counted.people += 1;
            kindred.find(network, id);
            for (kind, sums) in Kind::ALL.into_iter().zip(&mut counted.kin) {
                sums.known += u64::from(kindred.is_known(kind));
                if kindred.of(kind).is_empty() | !kindred.is_known(kind) {
                    continue;
                }
                // Each is two sums of 32 bits, one for each sex, so that no branch depends on a relative.
                let (mut living, mut years, mut lost) = (0u64, 0u64, 0u64);
                for &relative in kindred.of(kind) {
                    let relative = &network[relative];
                    let one = 1 << (32 * relative.sex as u32);
                    let alive = one * u64::from(relative.is_alive(year));
                    living += alive;
                    years += alive * u64::from(year.age_of(relative.born).0 as u16);
                    lost += one * u64::from((relative.died < year) & (relative.died >= own.born));
                }
                let by_sex =
                    |sums: u64| Sex::ALL.map(|sex| u64::from((sums >> (32 * sex as u32)) as u32));
                let living = by_sex(living);
                let numbers = [living[0], living[1], living[0] + living[1]];
                sums.merge(&Sums {
                    known: 0,
                    living,
                    years: by_sex(years),
                    lost: by_sex(lost),
                    with_any: numbers.map(|kin| u64::from(kin > 0)),
                    squares: numbers.map(|kin| kin * kin),
                });
            }
        }
    }

    fn groups(&mut self, year: Year) -> &mut [[Counted; 2]] {
        self.0.entry(year).or_insert_with(|| vec![Default::default(); GROUPS])
    }

    pub fn merge(&mut self, other: &Census) {
        for (&year, theirs) in &other.0 {
            for (ours, theirs) in
                self.groups(year).iter_mut().flatten().zip(theirs.iter().flatten())
            {
                ours.people += theirs.people;
                ours.kin.iter_mut().zip(&theirs.kin).for_each(|(sums, more)| sums.merge(more));
            }
        }
    }
}
