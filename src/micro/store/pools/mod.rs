//! Lists of members who all run the same risks, in rows by age.

mod draws;
mod position;

pub use draws::{Drawn, Then};
pub use position::{LARGEST_POOL, Pool, Position, ROWS};

use crate::micro::sampling::{AgeCounts, grow_older, memory};
use draws::PendingDraws;
use position::POOLS;
use std::ops::Range;

/// Keeps the tables of one pool out of the same set of the cache.
const STAGGER: usize = 336;

/// The members of all pools lie in one list, where each pool has some room to grow.
#[derive(Debug)]
pub struct Pools<T> {
    members: Vec<T>,
    starts: [u32; POOLS + STAGGER],
    sizes: [u32; POOLS + STAGGER],
    rooms: [u32; POOLS + STAGGER],
    pending: PendingDraws,
}

impl<T> Default for Pools<T> {
    fn default() -> Self {
        let none = [0; POOLS + STAGGER];
        Self {
            members: Vec::new(),
            starts: none,
            sizes: none,
            rooms: none,
            pending: PendingDraws::default(),
        }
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
        if self.members.capacity() < 2 * end as usize {
            self.members = Vec::with_capacity(3 * end as usize);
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
    pub fn sizes(&self, row: usize) -> &AgeCounts {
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
    pub fn take(&mut self, position: Position) -> T {
        let span = self.span(position.pool());
        self.sizes[position.pool().index()] -= 1;
        let members = &mut self.members[span];
        let last = members[members.len() - 1];
        std::mem::replace(&mut members[position.place()], last)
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
