//! Lists of members who all run the same risks, in rows by age. An event takes a binomial number
//! from each, so its cost is by the event and not by the member.

use super::binomial::binomials;
use super::cell::{BLOCK, Row, SLOTS, grow_older, occupied_slots};
use super::chance::{Stream, below};
use super::memory;
use crate::demography::{Age, ByAge, wide};
use std::ops::Range;

const PLACE_BITS: u32 = 19;
/// The most members that a pool can have.
pub const LARGEST_POOL: usize = 1 << PLACE_BITS;
const POOLS: usize = 1 << (u32::BITS - PLACE_BITS);
pub const ROWS: usize = POOLS / SLOTS;

/// A row, and an age on 1 January.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pool(u32);

impl Pool {
    #[inline]
    pub fn new(row: usize, age: Age) -> Self {
        Self::from_index(row * SLOTS + age.slot())
    }

    #[inline]
    pub fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize % POOLS
    }

    #[inline]
    pub fn row(self) -> usize {
        self.index() / SLOTS
    }

    #[inline]
    pub fn slot(self) -> usize {
        self.index() % SLOTS
    }

    #[inline]
    pub fn seat(self, place: usize) -> Seat {
        debug_assert!(place < LARGEST_POOL);
        Seat(self.0 << PLACE_BITS | place as u32)
    }
}

/// A pool, and a place in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Seat(u32);

impl Seat {
    #[inline]
    pub fn pool(self) -> Pool {
        Pool(self.0 >> PLACE_BITS)
    }

    #[inline]
    pub fn place(self) -> usize {
        self.0 as usize % LARGEST_POOL
    }
}

/// Keeps the tables of one pool out of the same set of the cache.
const STAGGER: usize = 336;
/// How many lots ahead a member is fetched.
const AHEAD: usize = 24;

/// The draws that are due from some pools. Each is for any member up to a seat, and a pool's
/// seats fall from its last, as in Fisher and Yates's shuffle.
#[derive(Debug, Default)]
struct Lots {
    count: usize,
    /// These have room beyond the count.
    seats: Vec<Seat>,
    /// Where each lot's pool starts in the list of members.
    starts: Vec<u32>,
}

impl Lots {
    fn make_room_for(&mut self, more: usize) {
        let room = self.count + more + AHEAD.max(BLOCK);
        if room > self.seats.len() {
            self.seats.resize(room, Seat::default());
            self.starts.resize(room, 0);
        }
    }

    /// Adds so many draws from each pool, given its start and size. Several are written at once
    /// and then overwritten, since a loop to each count would be mispredicted.
    #[inline(always)]
    fn add(&mut self, pools: impl Iterator<Item = (Pool, [u32; 3])>) {
        let (all_seats, mut end) = (&mut self.seats[..], self.count as u32);
        let all_starts = &mut self.starts[..all_seats.len()];
        for (pool, [start, size, count]) in pools {
            let (mut beyond, mut at) = (pool.seat(0).0.wrapping_add(size), end);
            end += count;
            loop {
                let seats: [_; BLOCK] =
                    std::array::from_fn(|back| Seat(beyond.wrapping_add(!(back as u32))));
                all_seats[at as usize..][..BLOCK].copy_from_slice(&seats);
                all_starts[at as usize..][..BLOCK].copy_from_slice(&[start; BLOCK]);
                (beyond, at) = (beyond.wrapping_sub(BLOCK as u32), at + BLOCK as u32);
                if at >= end {
                    break;
                }
            }
        }
        self.count = end as usize;
    }
}

/// Members who have been drawn, and their pools.
pub struct Drawn<T> {
    pub pools: Vec<Pool>,
    pub members: Vec<T>,
}

impl<T: Copy> Drawn<T> {
    #[inline(always)]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Pool, T)> {
        self.pools.iter().copied().zip(self.members.iter().copied())
    }
}

/// Whether members who are drawn leave their pools.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Then {
    Leave,
    Stay,
}

/// The members of all pools lie in one list, where each pool has some room to grow.
#[derive(Debug)]
pub struct Pools<T> {
    members: Vec<T>,
    starts: [u32; POOLS + STAGGER],
    sizes: [u32; POOLS + STAGGER],
    rooms: [u32; POOLS + STAGGER],
    lots: Lots,
}

impl<T> Default for Pools<T> {
    fn default() -> Self {
        let none = [0; POOLS + STAGGER];
        Self { members: Vec::new(), starts: none, sizes: none, rooms: none, lots: Lots::default() }
    }
}

impl<T: Copy + Default> Pools<T> {
    /// Each pool keeps its room, and the gaps that growing has left are closed.
    pub fn clear(&mut self) {
        let mut end = 0;
        for (start, room) in self.starts.iter_mut().zip(&self.rooms) {
            (*start, end) = (end, end + room);
        }
        self.sizes.fill(0);
        if self.members.capacity() < 4 * end as usize {
            self.members = Vec::with_capacity(8 * end as usize);
            memory::use_large_pages(&mut self.members);
        }
        self.members.resize(end as usize, T::default());
    }

    pub fn grow_older(&mut self, row: usize) {
        for values in [&mut self.starts, &mut self.sizes, &mut self.rooms] {
            grow_older(&mut values.as_chunks_mut().0[row]);
        }
    }

    #[inline]
    pub fn size(&self, pool: Pool) -> usize {
        self.sizes[pool.index()] as usize
    }

    #[inline]
    pub fn sizes(&self, row: usize) -> &Row {
        &self.sizes.as_chunks().0[row]
    }

    #[inline(always)]
    fn span(&self, pool: Pool) -> Range<usize> {
        let start = self.starts[pool.index()] as usize;
        start..start + self.size(pool)
    }

    #[inline]
    pub fn members(&self, pool: Pool) -> &[T] {
        &self.members[self.span(pool)]
    }

    #[inline(always)]
    pub fn add(&mut self, pool: Pool, member: T) {
        let size = self.size(pool);
        if size == self.rooms[pool.index()] as usize {
            self.make_room(pool, size + 1);
        }
        self.sizes[pool.index()] = size as u32 + 1;
        self.members[self.starts[pool.index()] as usize + size] = member;
    }

    #[inline(always)]
    pub fn add_all(&mut self, pool: Pool, members: impl ExactSizeIterator<Item = T>) {
        let size = self.size(pool) + members.len();
        if size > self.rooms[pool.index()] as usize {
            self.make_room(pool, size);
        }
        let end = self.span(pool).end;
        self.sizes[pool.index()] = size as u32;
        self.members[end..].iter_mut().zip(members).for_each(|(place, member)| *place = member);
    }

    /// Moves a pool to the end of the list.
    #[cold]
    fn make_room(&mut self, pool: Pool, size: usize) {
        // A run is refused beforehand if it is expected to come near, so only chance can pass this.
        assert!(
            size <= LARGEST_POOL,
            "over {LARGEST_POOL} people of one age, sex and status in a shard: use an earlier --to"
        );
        let (start, room) = (self.members.len(), (size + size / 2 + 8).min(LARGEST_POOL));
        self.members.extend_from_within(self.span(pool));
        self.members.resize(start + room, T::default());
        (self.starts[pool.index()], self.rooms[pool.index()]) = (start as u32, room as u32);
    }

    /// Takes out a member, whose place the last one takes.
    #[inline(always)]
    pub fn take(&mut self, seat: Seat) -> T {
        let span = self.span(seat.pool());
        self.sizes[seat.pool().index()] -= 1;
        let members = &mut self.members[span];
        let last = members[members.len() - 1];
        std::mem::replace(&mut members[seat.place()], last)
    }

    /// Gives each member of a row an independent chance to be drawn, and returns how many will be.
    /// Nobody may come or go until [`Pools::draw`].
    #[inline(never)]
    pub fn sift(&mut self, row: usize, chances: &ByAge, then: Then, stream: &mut Stream) -> Row {
        let counts = binomials(self.sizes(row), chances, stream);
        wide(
            #[inline(always)]
            || {
                self.lots.make_room_for(counts.iter().sum::<u32>() as usize);
                let starts: &Row = &self.starts.as_chunks().0[row];
                let sizes: &mut Row = &mut self.sizes.as_chunks_mut().0[row];
                let first = Pool::new(row, Age::NEWBORN).0;
                for (half, mut slots) in occupied_slots(&counts).into_iter().enumerate() {
                    self.lots.add(std::iter::from_fn(|| {
                        let slot = (slots != 0)
                            .then(|| 64 * half + slots.trailing_zeros() as usize)?
                            % SLOTS;
                        slots &= slots - 1;
                        Some((Pool(first + slot as u32), [starts[slot], sizes[slot], counts[slot]]))
                    }));
                }
                if then == Then::Leave {
                    sizes.iter_mut().zip(&counts).for_each(|(size, count)| *size -= count);
                }
            },
        );
        counts
    }

    /// As [`Pools::sift`], for so many members of one pool, who leave.
    #[inline]
    pub fn call_up(&mut self, pool: Pool, count: u32) {
        self.lots.make_room_for(count as usize);
        let (start, size) = (self.starts[pool.index()], self.sizes[pool.index()]);
        self.lots.add([(pool, [start, size, count])].into_iter());
        self.sizes[pool.index()] = size - count;
    }

    /// Makes the draws that are due, in the order in which they were asked for.
    #[inline(never)]
    pub fn draw(&mut self, then: Then, stream: &mut Stream) -> Drawn<T> {
        self.lots.make_room_for(0);
        let count = std::mem::take(&mut self.lots.count);
        let (seats, lasts) = (&self.lots.seats[..count], &mut self.lots.starts[..count]);
        let mut places = stream.words(count + AHEAD);
        places[count..].fill(0);
        wide(
            #[inline(always)]
            || {
                for ((place, last), seat) in places.iter_mut().zip(&mut *lasts).zip(seats) {
                    *place = *last + below(*place, seat.place() + 1) as u32;
                    *last += seat.place() as u32;
                }
            },
        );
        let members = &mut self.members[..];
        places[..AHEAD].iter().for_each(|&place| memory::prefetch(members, place as usize));
        let lots = places.iter().zip(&*lasts).zip(&places[AHEAD..]);
        let members = match then {
            Then::Leave => Vec::from_iter(lots.map(move |((&place, &last), &later)| {
                memory::prefetch(members, later as usize);
                let last = members[last as usize];
                std::mem::replace(&mut members[place as usize], last)
            })),
            Then::Stay => Vec::from_iter(lots.map(move |((&place, &last), &later)| {
                memory::prefetch(members, later as usize);
                let member = members[place as usize];
                members[place as usize] = std::mem::replace(&mut members[last as usize], member);
                member
            })),
        };
        Drawn { pools: seats.iter().map(|seat| seat.pool()).collect(), members }
    }
}

/// The one of `lists` that holds the `nth` of all their members. `nth` becomes the place in it.
#[inline(always)]
pub fn holding<T: Copy>(
    nth: &mut usize,
    mut lists: impl Iterator<Item = T>,
    size: impl Fn(T) -> usize,
) -> Option<T> {
    lists.find(|&list| nth.checked_sub(size(list)).map(|beyond| *nth = beyond).is_none())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_member_has_the_chance_of_the_pool_and_is_drawn_once_at_most() {
        let (mut stream, mut pools, trials) = (Stream::for_tests(), Pools::default(), 20_000.0f64);
        let cases = [(Age::NEWBORN, 3, 0.5), (Age(30), 40, 0.3), (Age::OLDEST, 17, 1.0)];
        let (mut chances, mut hits) = (ByAge::ZERO, vec![[0.0; 40]; SLOTS]);
        for trial in 0..trials as usize {
            pools.clear();
            for (age, size, chance) in cases {
                pools.add_all(Pool::new(ROWS - 1, age), 0..size);
                chances[age] = chance;
            }
            let (mut everyone, stay) = (Vec::new(), trial % 2 == 0);
            let then = if stay { Then::Stay } else { Then::Leave };
            pools.sift(ROWS - 1, &chances, then, &mut stream);
            let drawn = pools.draw(then, &mut stream);
            let drawn = Vec::from_iter(drawn.iter().map(|(pool, member)| (pool.slot(), member)));
            drawn.iter().for_each(|&(slot, member)| hits[slot][member] += 1.0);
            for (age, ..) in cases {
                let members = pools.members(Pool::new(ROWS - 1, age)).iter();
                everyone.extend(members.map(|&member| (age.slot(), member)));
            }
            everyone.extend(drawn.iter().filter(|_| !stay));
            everyone.sort_unstable();
            assert!(everyone.len() == 60 && everyone.is_sorted_by(|a, b| a < b));
        }
        for (age, size, p) in cases {
            let (hits, error) = (&hits[age.slot()][..size], (trials * p * (1.0 - p)).sqrt());
            assert!(hits.iter().all(|n| (n - trials * p).abs() <= 4.5 * error), "{hits:?} at {p}");
        }
    }
}
