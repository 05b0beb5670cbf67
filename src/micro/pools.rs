//! The living, in one list for each cohort, group and status. Nobody needs ageing, and a census
//! is the lists' lengths.

use super::chance::Stream;
use super::memory;
use super::person::{People, Person, PersonId};
use crate::demography::{Age, ByAge, Group, Status, Year};

/// More cohorts than are ever alive, so that a new cohort takes over the lists of an extinct one.
pub const RING: usize = 128;

#[inline]
pub fn ring(born: Year) -> usize {
    born.0 as usize % RING
}

#[derive(Clone, Copy, Debug)]
pub struct Pool(u32);

impl Pool {
    #[inline]
    pub fn new(group: Group, status: Status, born: Year) -> Self {
        Self(((group as usize * 8 + status as usize) * RING + ring(born)) as u32)
    }

    #[inline]
    pub fn of(person: &Person) -> Self {
        Self::new(person.group, person.status, person.born)
    }

    /// The pool of the same cohort and group, so many places on in `Status::ALL`.
    #[inline]
    pub fn later(self, statuses: usize) -> Self {
        Self(self.0 + (statuses * RING) as u32)
    }

    #[inline]
    fn is_partnered(self) -> bool {
        self.0 as usize / RING % 8 >= Status::Married as usize
    }

    #[inline]
    fn index(self) -> usize {
        self.0 as usize % POOLS
    }
}

/// A pool, and a place in it.
pub type Seat = (Pool, usize);

/// The same, for long lists.
pub type ShortSeat = (Pool, u32);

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
        let cohorts = &self.0[Pool::new(group, status, Year(0)).index()..][..RING];
        let mut sizes = ByAge([0; Age::COUNT]);
        for (slot, size) in sizes.0.iter_mut().enumerate() {
            *size = cohorts[ring(year).wrapping_sub(slot) % RING].len() as u32;
        }
        sizes
    }

    /// Puts a person into the pool of their status.
    #[inline]
    pub fn put(&mut self, person: &mut Person, id: PersonId) {
        person.place = self.add(Pool::of(person), id);
    }

    /// Adds a member, and returns its place.
    #[inline]
    pub fn add(&mut self, pool: Pool, id: PersonId) -> u32 {
        let members = &mut self.0[pool.index()];
        members.push(id);
        members.len() as u32 - 1
    }

    /// Takes out a member, whose place the last member takes.
    #[inline]
    pub fn take(&mut self, people: &mut People, (pool, place): Seat) -> PersonId {
        let members = &mut self.0[pool.index()];
        if pool.is_partnered() {
            people[members[members.len() - 1]].place = place as u32;
        }
        members.swap_remove(place)
    }

    /// Takes out someone who has a partner.
    #[inline]
    pub fn remove(&mut self, people: &mut People, id: PersonId) {
        let person = &people[id];
        debug_assert!(person.status.has_partner());
        let seat = (Pool::of(person), person.place as usize);
        self.take(people, seat);
    }

    /// Starts fetching what [`Pools::remove`] will touch.
    #[inline]
    pub fn prefetch_removal(&self, people: &People, id: PersonId) {
        let members = self.members(Pool::of(&people[id]));
        memory::prefetch(members, people[id].place as usize);
        people.prefetch(members.get(members.len().wrapping_sub(3)).copied().unwrap_or(id));
        people.prefetch(members.last().copied().unwrap_or(id));
    }

    /// Takes out each of `seats`, which are in falling order within a pool, in passes whose
    /// scattered reads and writes do not wait for one another.
    pub fn take_all(
        &mut self,
        people: &mut People,
        seats: &[ShortSeat],
        taken: &mut Vec<PersonId>,
    ) {
        let mut moved = Vec::with_capacity(seats.len());
        taken.extend(seats.iter().map(|&(pool, place)| {
            let members = &mut self.0[pool.index()];
            if pool.is_partnered() {
                moved.push((members[members.len() - 1], place));
            }
            members.swap_remove(place as usize)
        }));
        for (index, &(id, place)) in moved.iter().enumerate() {
            people.prefetch(moved[(index + 16).min(moved.len() - 1)].0);
            people[id].place = place;
        }
    }

    /// Notes a seat for a later pass, and starts fetching it.
    #[inline]
    pub fn reserve(members: &[PersonId], pool: Pool, place: usize, seats: &mut Vec<ShortSeat>) {
        memory::prefetch(members, place);
        seats.push((pool, place as u32));
    }

    #[inline]
    pub fn at(&self, (pool, place): Seat) -> PersonId {
        self.members(pool)[place]
    }

    /// Any one member of several pools, each member as likely as another.
    #[inline]
    pub fn pick(
        &self,
        stream: &mut Stream,
        pools: impl Iterator<Item = Pool> + Clone,
    ) -> Option<Seat> {
        let mut place = stream.below(pools.clone().map(|pool| self.size(pool)).sum());
        pools.into_iter().find_map(|pool| {
            let seat = (place < self.size(pool)).then_some((pool, place));
            place = place.wrapping_sub(self.size(pool));
            seat
        })
    }

    /// As [`Pools::pick`], without a branch, among one cohort's three pools from `first` on.
    #[inline]
    pub fn pick_of_three(&self, stream: &mut Stream, first: Pool) -> PersonId {
        let [a, b, c] = [self.size(first), self.size(first.later(1)), self.size(first.later(2))];
        let (starts, place) = ([0, a, a + b], stream.below(a + b + c));
        let index = usize::from(place >= a) + usize::from(place >= a + b);
        self.members(first.later(index))
            .get(place - starts[index])
            .copied()
            .unwrap_or(PersonId::NOBODY)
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
