//! The fathers of the newborn. A mother's male partner is the father. Any other mother gets a man
//! without a partner, of the age of the partner of some woman as old as she is.

use super::chance::Stream;
use super::person::PersonId;
use super::pool::{Category, Pool, Seat};
use super::pools::{Member, Taken};
use super::shard::Shard;
use crate::demography::{Age, Group, Status};
use crate::model::births::{self, YOUNGEST_FATHER};

/// The women who give birth in one step.
pub struct Mothers {
    /// Those with a male partner.
    pub wives: Vec<Member>,
    pub alone: Vec<Taken>,
}

impl Mothers {
    pub fn with_room_for(births: usize) -> Self {
        Self { wives: Vec::with_capacity(births), alone: Vec::with_capacity(births) }
    }
}

impl Shard {
    /// Each child's parents. Each pass starts fetching what the next one reads.
    #[inline(never)]
    pub(super) fn with_fathers(&self, mothers: Mothers, stream: &mut Stream) -> Vec<[PersonId; 2]> {
        let Mothers { wives, alone } = mothers;
        let mut parents = vec![[PersonId::NOBODY; 2]; wives.len() + alone.len()];
        let (of_wives, of_others) = parents.split_at_mut(wives.len());
        let mut seats = vec![None; alone.len()];
        for ((peer, mother), word) in seats.iter_mut().zip(&alone).zip(stream.words(alone.len())) {
            *peer = self.peer(mother.pool, word);
            self.pools.prefetch(peer.unwrap_or_default());
        }
        for ((seat, mother), word) in seats.iter_mut().zip(&alone).zip(stream.words(alone.len())) {
            *seat =
                self.pools.pick_from::<3>(self.single_men_for(mother.pool, *seat, stream), word);
            self.pools.prefetch(seat.unwrap_or_default());
            self.people.parents.prefetch(mother.id);
        }
        for ((parents, mother), seat) in of_others.iter_mut().zip(&alone).zip(seats) {
            *parents = [mother.id, seat.map_or(PersonId::NOBODY, |seat| self.pools[seat].id)];
            self.people.parents.prefetch(parents[1]);
        }
        for (parents, wife) in of_wives.iter_mut().zip(wives) {
            *parents = [wife.id, self.pools[wife.partner].id];
        }
        for ([_, father], &mother) in of_others.iter_mut().zip(&alone) {
            if !father.is_somebody() || self.people.are_close_kin(mother.id, *father) {
                *father = self.any_father(mother, stream);
            }
        }
        parents
    }

    /// A woman with a male partner, of the cohort of `pool`.
    #[inline(always)]
    fn peer(&self, pool: Pool, word: u32) -> Option<Seat> {
        let wives = pool.of(Category::new(Group::Women, Status::Married));
        if self.ledger.layout.cohabitation {
            self.pools.pick_from::<4>(wives, word)
        } else {
            self.pools.pick_from::<1>(wives, word)
        }
    }

    /// The single men of the cohort that fathers the child of a lone mother from `pool`.
    #[inline(always)]
    fn single_men_for(&self, pool: Pool, peer: Option<Seat>, stream: &mut Stream) -> Pool {
        let men = Category::new(Group::Men, Status::Single);
        match peer {
            Some(peer) => self.pools[peer].partner.pool().of(men),
            None => self.pool(men, births::assumed_father(pool.age(self.year), stream.uniform())),
        }
    }

    /// Where the first choice fails: a man of any status, of an ever wider range of ages.
    #[cold]
    fn any_father(&self, Taken { id: mother, pool }: Taken, stream: &mut Stream) -> PersonId {
        let wanted =
            self.single_men_for(pool, self.peer(pool, stream.word()), stream).age(self.year);
        let men = self.categories.only(|category| category.group() == Group::Men);
        let nearest_first = (0..2 * Age::COUNT as i16)
            .map(|n| wanted + if n % 2 == 0 { -n / 2 } else { n / 2 + 1 });
        nearest_first
            .filter(|age| (YOUNGEST_FATHER..=Age::OLDEST).contains(age))
            .filter_map(|age| self.pools.pick(men, self.year.cohort_aged(age), stream.word()))
            .map(|seat| self.pools[seat].id)
            .find(|&man| !self.people.are_close_kin(mother, man))
            .unwrap_or(PersonId::NOBODY)
    }
}
