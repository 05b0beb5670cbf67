//! The fathers of the newborn. A mother's male partner is the father. Any other mother gets a man
//! without a partner, of the age of the partner of some woman as old as she is.

use super::chance::{Stream, uniform};
use super::mothers::Mothers;
use super::person::PersonId;
use super::pool::{Category, Pool};
use super::pools::{Member, Taken};
use super::shard::Shard;
use crate::demography::{Age, Group, Status, Year};
use crate::model::births::{self, YOUNGEST_FATHER};

impl Shard {
    /// Each child's parents. Each pass starts fetching what the next one reads.
    #[inline(never)]
    pub(super) fn with_fathers(&self, mothers: Mothers, stream: &mut Stream) -> Vec<[PersonId; 2]> {
        let (Mothers { wives, alone }, pools, year) = (mothers, &*self.pools, self.year);
        let all_parents = &self.people.parents;
        let words = stream.words(2 * alone.len());
        let (for_peers, for_men) = words.split_at(alone.len());

        let draws = alone.iter().zip(for_peers);
        let mut members: Vec<_> = if self.ledger.layout.cohabitation {
            draws
                .map(move |(mother, &word)| pools.pick_from::<4>(wives_of(mother.pool), word))
                .collect()
        } else {
            draws
                .map(move |(mother, &word)| pools.pick_from::<1>(wives_of(mother.pool), word))
                .collect()
        };
        for (member, (mother, (&first, &word))) in
            members.iter_mut().zip(alone.iter().zip(for_peers.iter().zip(for_men)))
        {
            *member = pools.pick_from::<3>(single_men_for(mother.pool, *member, first, year), word);
            all_parents.prefetch(mother.id);
        }
        let mut parents = Vec::with_capacity(alone.len() + wives.len());
        parents.extend(alone.iter().zip(members).map(move |(mother, man)| {
            let father = man.map_or(PersonId::NOBODY, |man| man.id);
            all_parents.prefetch(father);
            [mother.id, father]
        }));
        parents.extend(wives.into_iter().map(|(wife, husband)| [wife, husband.id]));
        for ([_, father], &mother) in parents.iter_mut().zip(&alone) {
            if !father.is_somebody() || self.people.are_close_kin(mother.id, *father) {
                *father = self.any_father(mother, stream);
            }
        }
        parents
    }

    /// Where the first choice fails: a man of any status, of an ever wider range of ages.
    #[cold]
    fn any_father(&self, mother: Taken, stream: &mut Stream) -> PersonId {
        let word = stream.word();
        let peer = self.pools.pick_from::<4>(wives_of(mother.pool), word);
        let wanted = single_men_for(mother.pool, peer, word, self.year).age(self.year);
        let men = self.categories.only(|category| category.group() == Group::Men);
        let nearest_first = (0..2 * Age::COUNT as i16)
            .map(|n| wanted + if n % 2 == 0 { -n / 2 } else { n / 2 + 1 });
        nearest_first
            .filter(|age| (YOUNGEST_FATHER..=Age::OLDEST).contains(age))
            .filter_map(|age| self.pools.pick(men, self.year.cohort_aged(age), stream.word()))
            .map(|seat| self.pools[seat].id)
            .find(|&man| !self.people.are_close_kin(mother.id, man))
            .unwrap_or(PersonId::NOBODY)
    }
}

#[inline(always)]
fn wives_of(cohort: Pool) -> Pool {
    cohort.of(Category::new(Group::Women, Status::Married))
}

/// The single men of the cohort that fathers the child of a lone mother from `pool`. If she has
/// no `peer`, the `word` that would have picked one settles it.
#[inline(always)]
fn single_men_for(pool: Pool, peer: Option<&Member>, word: u32, year: Year) -> Pool {
    let men = Category::new(Group::Men, Status::Single);
    match peer {
        Some(peer) => peer.partner.pool().of(men),
        None => men.pool(year.cohort_aged(births::assumed_father(pool.age(year), uniform(word)))),
    }
}
