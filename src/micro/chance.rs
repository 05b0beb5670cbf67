//! Seeded random numbers, and the two ways in which expected counts become whole people.

use crate::demography::Year;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Exp1, StandardNormal};

/// Everything that a shard's random numbers depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seed {
    pub run: u64,
    pub replication: u32,
    pub shard: u32,
}

/// Each purpose has its own stream, so that a change to one process leaves the others' draws alone.
#[derive(Clone, Copy, Debug)]
pub enum Purpose {
    Founders,
    Families,
    Births,
    Deaths,
    Unions,
    Divorces,
    Cohabitations,
    Emigration,
    Immigration,
    RatePaths,
    LegalStatus,
}

#[derive(Clone, Debug)]
pub struct Stream(ChaCha8Rng);

impl Stream {
    /// The stream starts afresh for each step of each year, so two scenarios stay in step.
    pub fn new(seed: Seed, purpose: Purpose, year: Year, step: u8) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.run.to_le_bytes());
        key[8..12].copy_from_slice(&seed.replication.to_le_bytes());
        key[12..16].copy_from_slice(&seed.shard.to_le_bytes());
        let mut generator = ChaCha8Rng::from_seed(key);
        generator
            .set_stream((purpose as u64) << 32 | u64::from(year.0 as u16) << 8 | u64::from(step));
        Self(generator)
    }

    /// Strictly between 0 and 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        (f64::from(self.0.next_u32()) + 0.5) / 4_294_967_296.0
    }

    /// From 0 to `count` - 1; uneven by less than `count` in four billion.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        ((u64::from(self.0.next_u32()) * count as u64) >> 32) as usize
    }

    #[inline]
    pub fn exponential(&mut self) -> f64 {
        Exp1.sample(&mut self.0)
    }

    pub fn normal(&mut self) -> f64 {
        StandardNormal.sample(&mut self.0)
    }

    /// An index with a chance in proportion to its weight, unless no weight is above zero.
    pub fn weighted(&mut self, weights: &[f64]) -> Option<usize> {
        let mut left = self.uniform() * weights.iter().sum::<f64>();
        let hit = weights.iter().position(|weight| {
            left -= weight;
            left < 0.0
        });
        hit.or_else(|| weights.iter().rposition(|&weight| weight > 0.0))
    }
}

/// Gives every member of one pool after another an independent chance, at a cost per member chosen.
///
/// The members' hazards are laid end to end, and an exponential wait finds the next event.
pub struct Sieve {
    wait: f64,
}

impl Sieve {
    pub fn new(stream: &mut Stream) -> Self {
        Self { wait: stream.exponential() }
    }

    /// Calls `chosen` with falling indexes, so that it may swap-remove from the pool.
    #[inline]
    pub fn sift(
        &mut self,
        stream: &mut Stream,
        members: usize,
        chance: f64,
        mut chosen: impl FnMut(usize),
    ) {
        if members == 0 || chance <= 0.0 {
            return;
        }
        if chance >= 1.0 {
            return (0..members).rev().for_each(chosen);
        }
        let hazard = hazard_of(chance);
        let members_per_wait = 1.0 / hazard;
        let mut left = members as i64;
        loop {
            let passed = self.wait * members_per_wait;
            if passed >= left as f64 {
                self.wait = (self.wait - left as f64 * hazard).max(0.0);
                return;
            }
            left -= passed as i64 + 1;
            chosen(left as usize);
            self.wait = stream.exponential();
        }
    }
}

/// -ln(1 - chance).
#[inline]
fn hazard_of(chance: f64) -> f64 {
    if chance < 0.125 {
        // The series of 2 artanh(z), good to 1 part in a hundred million here.
        let z = chance / (2.0 - chance);
        2.0 * z * (1.0 + z * z * (1.0 / 3.0 + z * z * 0.2))
    } else {
        -libm::log1p(-chance)
    }
}

/// Rounds one expected count after another, so that each is right on average, and each running
/// total is within one of its own.
pub struct Rounding {
    carry: f64,
}

impl Rounding {
    pub fn new(stream: &mut Stream) -> Self {
        Self { carry: stream.uniform() }
    }

    #[inline]
    pub fn next(&mut self, expected: f64) -> usize {
        self.carry += expected;
        let whole = self.carry as u32;
        self.carry -= f64::from(whole);
        whole as usize
    }

    /// Rounds the cells of a row with the given `total`, and calls `hit` once for each whole one.
    #[inline]
    pub fn spread(&mut self, row: &[f64], total: f64, mut hit: impl FnMut(usize)) {
        let mut cells = Rounding { carry: self.carry };
        let mut left = self.next(total);
        for (index, &expected) in row.iter().enumerate() {
            if left == 0 {
                return;
            }
            for _ in 0..cells.next(expected).min(left) {
                hit(index);
                left -= 1;
            }
        }
    }
}

/// Running totals of weights, from which many indexes are drawn.
#[derive(Clone, Debug, Default)]
pub struct Cumulated(Vec<f64>);

impl Cumulated {
    pub fn new(weights: impl IntoIterator<Item = f64>) -> Self {
        let mut cumulated = Self::default();
        cumulated.refill(weights);
        cumulated
    }

    pub fn refill(&mut self, weights: impl IntoIterator<Item = f64>) {
        let mut total = 0.0;
        self.0.clear();
        self.0.extend(weights.into_iter().map(|weight| {
            total += weight;
            total
        }));
    }

    #[inline]
    pub fn draw(&self, stream: &mut Stream) -> Option<usize> {
        let total = *self.0.last().filter(|&&total| total > 0.0)?;
        let point = stream.uniform() * total;
        Some(self.0.partition_point(|&sum| sum <= point).min(self.0.len() - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stream() -> Stream {
        Stream::new(Seed { run: 1, replication: 1, shard: 0 }, Purpose::Deaths, Year(2000), 0)
    }

    #[test]
    fn the_sieve_gives_every_member_its_chance() {
        let (mut stream, trials) = (stream(), 200_000.0);
        let mut sieve = Sieve::new(&mut stream);
        let chances = [0.01, 0.12, 0.5, 0.99];
        let mut hits = [[0.0f64; 3]; 4];
        for _ in 0..trials as usize {
            for (hits, chance) in hits.iter_mut().zip(chances) {
                sieve.sift(&mut stream, 3, chance, |member| hits[member] += 1.0);
            }
        }
        for (hits, p) in hits.iter().zip(chances) {
            let error = (trials * p * (1.0 - p)).sqrt();
            assert!(hits.iter().all(|n| (n - trials * p).abs() < 4.5 * error), "{hits:?} at {p}");
        }
    }

    #[test]
    fn small_expected_counts_are_not_rounded_away() {
        let (mut stream, trials) = (stream(), 100_000.0f64);
        let mut hits = [0.0f64; 3];
        for _ in 0..trials as usize {
            Rounding::new(&mut stream).spread(&[0.1, 0.0, 1.3], 1.4, |cell| hits[cell] += 1.0);
        }
        assert!((hits[0] - 0.1 * trials).abs() < 4.5 * (trials * 0.09).sqrt());
        assert_eq!(hits[1], 0.0);
        assert!((hits[2] - 1.3 * trials).abs() < 4.5 * (trials * 0.21).sqrt());
    }
}
