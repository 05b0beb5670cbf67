//! Whole numbers by age, padded so that they vectorise.

use crate::demography::{Age, ByAge};

/// The length of a row by age: a power of two, with zeros beyond the oldest.
pub const SLOTS: usize = Age::COUNT.next_power_of_two();
/// So many ages are worked on side by side, which vectorises.
pub const BLOCK: usize = 8;

/// Numbers of people, by [`Age::slot`].
pub type AgeCounts = [u32; SLOTS];

#[inline(always)]
pub fn by_age(row: &AgeCounts) -> ByAge {
    let mut people = ByAge::ZERO;
    write_by_age(row, &mut people);
    people
}

#[inline(always)]
pub fn write_by_age(row: &AgeCounts, people: &mut ByAge) {
    people.0.iter_mut().zip(row).for_each(|(people, &count)| *people = f64::from(count as i32));
}

/// A bit for each slot in which a row is not zero.
#[inline(always)]
pub fn occupied_slots(row: &AgeCounts) -> [u64; 2] {
    let mut bits = [0u32; 4];
    for (bits, counts) in bits.iter_mut().zip(row.as_chunks::<32>().0) {
        for (bit, &count) in counts.iter().enumerate() {
            *bits |= u32::from(count != 0) << bit;
        }
    }
    [u64::from(bits[1]) << 32 | u64::from(bits[0]), u64::from(bits[3]) << 32 | u64::from(bits[2])]
}

/// Makes a row a year older. Nobody is left at the oldest age, whose place goes to the newborn.
pub fn grow_older<T>(row: &mut [T; SLOTS]) {
    row[..Age::COUNT].rotate_right(1);
}
