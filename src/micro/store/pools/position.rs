//! The names of pools and of the places in them, each packed into a word.

use crate::demography::Age;
use crate::micro::sampling::SLOTS;

const PLACE_BITS: u32 = 19;
/// The most members that a pool can have.
pub const LARGEST_POOL: usize = 1 << PLACE_BITS;
pub const POOLS: usize = 1 << (u32::BITS - PLACE_BITS);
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
    pub fn position(self, place: usize) -> Position {
        debug_assert!(place < LARGEST_POOL);
        Position(self.0 << PLACE_BITS | place as u32)
    }
}

/// A pool, and a place in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position(pub(super) u32);

impl Position {
    #[inline]
    pub fn pool(self) -> Pool {
        Pool(self.0 >> PLACE_BITS)
    }

    #[inline]
    pub fn place(self) -> usize {
        self.0 as usize % LARGEST_POOL
    }
}
