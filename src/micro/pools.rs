//! The living, in one list for each cohort, group and status. Nobody needs ageing, and a census
//! is the lists' lengths.

use super::chance::Stream;
use super::person::{People, Person, PersonId};
use crate::demography::{Age, ByAge, Group, Status, Year};

/// More cohorts than are ever alive, so that a new cohort takes over the lists of an extinct one.
pub const RING: usize = 128;

#[inline]
pub fn ring(born: Year) -> usize {
    born.0 as usize % RING
}

#[derive(Clone, Copy, Debug)]
pub struct Pool(u16);

impl Pool {
    #[inline]
    pub fn new(group: Group, status: Status, born: Year) -> Self {
        Self(((group as usize * 8 + status as usize) * RING + ring(born)) as u16)
    }

    #[inline]
    pub fn of(person: &Person) -> Self {
        Self::new(person.group, person.status, person.born)
    }

    #[inline]
    fn index(self) -> usize {
        self.0 as usize % POOLS
    }
}

const POOLS: usize = 4 * 8 * RING;

#[derive(Clone, Debug)]
pub struct Pools(Box<[Vec<PersonId>; POOLS]>);

impl Default for Pools {
    fn default() -> Self {
        Self(Box::new([const { Vec::new() }; POOLS]))
    }
}

impl Pools {
    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(Vec::clear);
    }

    #[inline]
    pub fn members(&self, pool: Pool) -> &[PersonId] {
        &self.0[pool.index()]
    }

    #[inline]
    pub fn size(&self, pool: Pool) -> usize {
        self.members(pool).len()
    }

    /// The sizes of the pools of a group and status, by age on 1 January of `year`.
    pub fn sizes(&self, year: Year, group: Group, status: Status) -> ByAge<u32> {
        ByAge::from_fn(|age: Age| self.size(Pool::new(group, status, year.cohort_aged(age))) as u32)
    }

    /// Puts a person into the pool of their status.
    #[inline]
    pub fn put(&mut self, person: &mut Person, id: PersonId) {
        let members = &mut self.0[Pool::of(person).index()];
        person.place = members.len() as u32;
        members.push(id);
    }

    /// Takes out the member at `place`, whose place the last member takes.
    #[inline]
    pub fn take(&mut self, people: &mut People, pool: Pool, place: usize) -> PersonId {
        let members = &mut self.0[pool.index()];
        people[members[members.len() - 1]].place = place as u32;
        members.swap_remove(place)
    }

    #[inline]
    pub fn remove(&mut self, people: &mut People, id: PersonId) {
        let person = &people[id];
        let (pool, place) = (Pool::of(person), person.place as usize);
        self.take(people, pool, place);
    }

    /// Any one member of several pools, each member as likely as another.
    #[inline]
    pub fn pick(
        &self,
        stream: &mut Stream,
        pools: impl Iterator<Item = Pool> + Clone,
    ) -> Option<PersonId> {
        let mut place = stream.below(pools.clone().map(|pool| self.size(pool)).sum());
        pools.map(|pool| self.members(pool)).find_map(|members| {
            let member = members.get(place).copied();
            place = place.wrapping_sub(members.len());
            member
        })
    }
}

/// The pools of one cohort in some groups and statuses.
#[inline]
pub fn cohort_pools<'a>(
    born: Year,
    groups: impl Iterator<Item = Group> + Clone + 'a,
    statuses: impl Iterator<Item = Status> + Clone + 'a,
) -> impl Iterator<Item = Pool> + Clone + 'a {
    groups.flat_map(move |group| statuses.clone().map(move |status| Pool::new(group, status, born)))
}
