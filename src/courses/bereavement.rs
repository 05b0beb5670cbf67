//! Who is bereaved by each death: the dead person's kin, who lose a relative of the reciprocal kind.

use super::causes::causes_of_death;
use super::kin::network::{Kind, Kindred, Network};
use super::partners::Partners;
use crate::demography::{Age, Year};
use crate::micro::{Entry, PersonId, Seed, Shard};
use crate::rates::Causes;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Each kind of relative lost, and what the bereaved are to the dead.
pub const LOST: [(Kind, Kind); 18] = {
    use Kind::*;
    [
        (Spouse, Spouse),
        (Parent, Child),
        (Grandparent, Grandchild),
        (GreatGrandparent, GreatGrandchild),
        (Child, Parent),
        (Grandchild, Grandparent),
        (GreatGrandchild, GreatGrandparent),
        (Sibling, Sibling),
        (FullSibling, FullSibling),
        (MaternalHalfSibling, MaternalHalfSibling),
        (PaternalHalfSibling, PaternalHalfSibling),
        (AuntUncle, NieceNephew),
        (NieceNephew, AuntUncle),
        (Cousin, Cousin),
        (StepParent, StepChild),
        (StepChild, StepParent),
        (ParentInLaw, ChildInLaw),
        (ChildInLaw, ParentInLaw),
    ]
};
/// The places in [`LOST`] of a spouse, parent, grandparent, child and sibling.
const CLOSE: [usize; 5] = [0, PARENT, 2, 4, 7];
pub const PARENT: usize = 1;
/// The place of any of those, after the others.
pub const ANY_CLOSE: usize = LOST.len();

/// Of one year, cause, kind and age, in agents.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Losses {
    pub bereaved: u32,
    pub losses: u32,
    /// The variance of `bereaved`, if deaths are independent: the sum of the squares of each one's part.
    pub variance: u32,
}

/// By year, and by cause or for all: [`Age::COUNT`] cells for each kind.
#[derive(Default, Serialize, Deserialize)]
pub struct Bereavement(pub BTreeMap<(Year, Option<u8>), Vec<Losses>>);

/// What is kept in mind of someone who may be bereaved.
#[derive(Clone, Copy)]
struct Mourner {
    born: Year,
    /// The years that the person begins in the population, or is born in, and outlives there.
    from: Year,
    until: Year,
    /// The year and cause of the latest loss.
    latest: (Year, u8),
    /// A bit for each kind lost in that year: to any cause, and to that one.
    kinds: [u32; 2],
}

impl Bereavement {
    /// Adds a finished shard that has kept its unions. With `only_close`, distant kin are left out.
    pub fn add(
        &mut self,
        (shard, network, partners): (&Shard, &Network, &Partners),
        (causes, seed): (Option<&Causes>, Seed),
        only_close: bool,
    ) {
        let (people, layout) = (&shard.people, shard.ledger.layout);
        let mut mourners = Vec::from_iter((0..people.rows() as u32).map(PersonId).map(|id| {
            let (origin, until) = (people.origins[id], people.fates[id].exit_year() + -1);
            let from = match origin.entry() {
                Entry::Ancestor => layout.end_year + 1,
                Entry::Birth => origin.born(),
                _ => origin.first_census(),
            };
            Mourner {
                born: origin.born(),
                from,
                until,
                latest: (layout.start_year + -1, 0),
                kinds: [0; 2],
            }
        }));
        let (mut kindred, mut close, mut parts) =
            (Kindred::default(), Vec::new(), [[0; 2]; Age::COUNT]);
        for (year, deaths) in layout.years().zip(deaths_by_year(shard, causes, seed)) {
            for deaths in deaths.chunk_by(|one, other| one.1 == other.1) {
                let cause = deaths[0].1;
                let keys = [None, Some(cause)].into_iter().take(1 + usize::from(causes.is_some()));
                let mut tables =
                    Vec::from_iter(keys.map(|cause| ((year, cause), self.take((year, cause)))));
                for &(dead, _) in deaths {
                    kindred.find_close(network, dead);
                    if !only_close {
                        kindred.find_distant(network, dead);
                    }
                    kindred.find_by_unions(network, dead, |id| partners.throughout(id, year));
                    close.clear();
                    close.extend(CLOSE.iter().flat_map(|&kind| kindred.of(LOST[kind].1)));
                    close.sort_unstable();
                    close.dedup();
                    let kinds = LOST.iter().map(|lost| kindred.of(lost.1)).chain([&close[..]]);
                    for (kind, kin) in kinds.enumerate() {
                        for id in kin {
                            let mourner = &mut mourners[id.index()];
                            if year < mourner.from || mourner.until < year {
                                continue;
                            }
                            let (age, is_new) =
                                (year.age_of(mourner.born).slot(), mourner.lose(year, cause, kind));
                            for (((_, cells), part), is_new) in
                                tables.iter_mut().zip(&mut parts[age]).zip(is_new)
                            {
                                let cell = &mut cells[kind * Age::COUNT + age];
                                cell.losses += 1;
                                cell.bereaved += is_new;
                                cell.variance += is_new * (2 * *part + 1);
                                *part += is_new;
                            }
                        }
                        for id in kin {
                            let age = year.age_of(mourners[id.index()].born).slot();
                            parts.get_mut(age).into_iter().for_each(|parts| *parts = [0; 2]);
                        }
                    }
                }
                self.0.extend(tables);
            }
        }
    }

    fn take(&mut self, key: (Year, Option<u8>)) -> Vec<Losses> {
        self.0.remove(&key).unwrap_or_else(|| vec![Losses::default(); (ANY_CLOSE + 1) * Age::COUNT])
    }

    /// By age on 1 January, from -1; empty if nobody died in the year.
    pub fn of_all_causes(&self, year: Year, kind: usize) -> &[Losses] {
        self.0.get(&(year, None)).map_or(&[], |cells| &cells[kind * Age::COUNT..][..Age::COUNT])
    }

    pub fn merge(&mut self, other: &Self) {
        for (&key, cells) in &other.0 {
            let mut sums = self.take(key);
            for (sum, cell) in sums.iter_mut().zip(cells) {
                sum.bereaved += cell.bereaved;
                sum.losses += cell.losses;
                sum.variance += cell.variance;
            }
            self.0.insert(key, sums);
        }
    }
}

impl Mourner {
    /// Notes a loss. Gives 1 if it is the year's first of its kind: of any cause, and of this one.
    #[inline(always)]
    fn lose(&mut self, year: Year, cause: u8, kind: usize) -> [u32; 2] {
        let kept = [self.latest.0 == year, self.latest == (year, cause)];
        let before = [0, 1].map(|at| self.kinds[at] * u32::from(kept[at]));
        (self.latest, self.kinds) = ((year, cause), before.map(|kinds| kinds | 1 << kind));
        before.map(|kinds| !kinds >> kind & 1)
    }
}

/// The deaths in the population, in the order of their causes within each year.
fn deaths_by_year(shard: &Shard, causes: Option<&Causes>, seed: Seed) -> Vec<Vec<(PersonId, u8)>> {
    let layout = shard.ledger.layout;
    let mut years = vec![Vec::new(); layout.year_count()];
    let mut add = |death: (PersonId, u8)| {
        years[layout.index_of(shard.people.fates[death.0].died())].push(death)
    };
    match causes {
        Some(causes) => causes_of_death(shard, causes, seed).for_each(add),
        None => super::causes::deaths(shard).for_each(|(id, _)| add((id, 0))),
    }
    years.iter_mut().for_each(|deaths| deaths.sort_by_key(|death| death.1));
    years
}
