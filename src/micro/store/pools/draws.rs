//! Drawing members by chance. An event takes a binomial number from each pool, so its cost is by
//! the event and not by the member.

use super::{Pool, Pools, Position};
use crate::demography::{ByAge, wide};
use crate::micro::sampling::{
    AgeCounts, BLOCK, SLOTS, Stream, below, binomials, memory, occupied_slots,
};

/// How many draws ahead a member is fetched.
const AHEAD: usize = 24;

/// The draws that are due from some pools. Each is for any member up to a position, and a pool's
/// positions fall from its last, as in Fisher and Yates's shuffle.
#[derive(Debug, Default)]
pub(super) struct PendingDraws {
    count: usize,
    /// These have room beyond the count.
    positions: Vec<Position>,
    /// Where each draw's pool starts in the list of members.
    starts: Vec<u32>,
}

impl PendingDraws {
    fn make_room_for(&mut self, more: usize) {
        let room = self.count + more + BLOCK;
        if room > self.positions.len() {
            self.positions.resize(room, Position::default());
            self.starts.resize(room, 0);
        }
    }

    /// Adds so many draws from each pool, given its start and size. Several are written at once
    /// and then overwritten, since a loop to each count would be mispredicted.
    #[inline(always)]
    fn add(&mut self, pools: impl Iterator<Item = (Pool, [u32; 3])>) {
        let (all_positions, mut end) = (&mut self.positions[..], self.count as u32);
        let all_starts = &mut self.starts[..all_positions.len()];
        for (pool, [start, size, count]) in pools {
            let (mut beyond, mut at) = (pool.position(0).0.wrapping_add(size), end);
            end += count;
            loop {
                let positions: [_; BLOCK] =
                    std::array::from_fn(|back| Position(beyond.wrapping_add(!(back as u32))));
                all_positions[at as usize..][..BLOCK].copy_from_slice(&positions);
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

impl<T: Copy + Default> Pools<T> {
    /// Gives each member of a row an independent chance to be drawn, and returns how many will be.
    /// Nobody may come or go until [`Pools::draw`].
    #[inline(never)]
    pub fn sample_row(
        &mut self,
        row: usize,
        chances: &ByAge,
        then: Then,
        stream: &mut Stream,
    ) -> AgeCounts {
        let counts = binomials(self.sizes(row), chances, stream);
        wide(
            #[inline(always)]
            || {
                self.pending.make_room_for(counts.iter().sum::<u32>() as usize);
                let starts: &AgeCounts = &self.starts.as_chunks().0[row];
                let sizes: &mut AgeCounts = &mut self.sizes.as_chunks_mut().0[row];
                for (half, mut slots) in occupied_slots(&counts).into_iter().enumerate() {
                    self.pending.add(std::iter::from_fn(|| {
                        let slot = (slots != 0)
                            .then(|| 64 * half + slots.trailing_zeros() as usize)?
                            % SLOTS;
                        slots &= slots - 1;
                        Some((
                            Pool::from_index(row * SLOTS + slot),
                            [starts[slot], sizes[slot], counts[slot]],
                        ))
                    }));
                }
                if then == Then::Leave {
                    sizes.iter_mut().zip(&counts).for_each(|(size, count)| *size -= count);
                }
            },
        );
        counts
    }

    /// As [`Pools::sample_row`], for so many members of one pool, who leave.
    #[inline]
    pub fn sample_pool(&mut self, pool: Pool, count: u32) {
        self.pending.make_room_for(count as usize);
        let (start, size) = (self.starts[pool.index()], self.sizes[pool.index()]);
        self.pending.add([(pool, [start, size, count])].into_iter());
        self.sizes[pool.index()] = size - count;
    }

    /// Makes the draws that are due, in the order in which they were asked for.
    #[inline(never)]
    pub fn draw(&mut self, then: Then, stream: &mut Stream) -> Drawn<T> {
        let count = std::mem::take(&mut self.pending.count);
        let (positions, lasts) =
            (&self.pending.positions[..count], &mut self.pending.starts[..count]);
        let mut places = stream.words(count + AHEAD);
        places[count..].fill(0);
        wide(
            #[inline(always)]
            || {
                for ((place, last), position) in places.iter_mut().zip(&mut *lasts).zip(positions) {
                    *place = *last + below(*place, position.place() + 1) as u32;
                    *last += position.place() as u32;
                }
            },
        );
        let members = &mut self.members[..];
        places[..AHEAD].iter().for_each(|&place| memory::prefetch(members, place as usize));
        let draws = places.iter().zip(&*lasts).zip(&places[AHEAD..]);
        let members = match then {
            Then::Leave => Vec::from_iter(draws.map(move |((&place, &last), &later)| {
                memory::prefetch(members, later as usize);
                let last = members[last as usize];
                std::mem::replace(&mut members[place as usize], last)
            })),
            Then::Stay => Vec::from_iter(draws.map(move |((&place, &last), &later)| {
                memory::prefetch(members, later as usize);
                let member = members[place as usize];
                members[place as usize] = std::mem::replace(&mut members[last as usize], member);
                member
            })),
        };
        Drawn { pools: positions.iter().map(|position| position.pool()).collect(), members }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::demography::Age;
    use crate::micro::store::pools::ROWS;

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
            pools.sample_row(ROWS - 1, &chances, then, &mut stream);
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
