//! Drawing members by chance. An event takes a binomial number from each pool, so its cost is by
//! the event and not by the member.

use super::{Pool, Pools, Seat};
use crate::demography::{ByAge, wide};
use crate::micro::binomial::binomials;
use crate::micro::cell::{BLOCK, Row, SLOTS, occupied_slots};
use crate::micro::chance::{Stream, below};
use crate::micro::memory;

/// How many lots ahead a member is fetched.
const AHEAD: usize = 24;

/// The draws that are due from some pools. Each is for any member up to a seat, and a pool's
/// seats fall from its last, as in Fisher and Yates's shuffle.
#[derive(Debug, Default)]
pub(super) struct Lots {
    count: usize,
    /// These have room beyond the count.
    seats: Vec<Seat>,
    /// Where each lot's pool starts in the list of members.
    starts: Vec<u32>,
}

impl Lots {
    fn make_room_for(&mut self, more: usize) {
        let room = self.count + more + BLOCK;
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

impl<T: Copy + Default> Pools<T> {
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
                for (half, mut slots) in occupied_slots(&counts).into_iter().enumerate() {
                    self.lots.add(std::iter::from_fn(|| {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::demography::Age;
    use crate::micro::pools::ROWS;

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
