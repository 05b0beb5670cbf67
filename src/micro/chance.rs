//! Seeded random numbers, and the two ways in which expected counts become whole people.

use crate::demography::Year;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};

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
pub struct Stream {
    generator: ChaCha8Rng,
    /// Exponential waits are made in batches, which vectorises, and used from the end.
    waits: [f32; BATCH],
    waits_left: usize,
}

const BATCH: usize = 64;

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
        Self { generator, waits: [0.0; BATCH], waits_left: 0 }
    }

    #[inline]
    pub fn word(&mut self) -> u32 {
        self.generator.next_u32()
    }

    /// Strictly between 0 and 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        (f64::from(self.word()) + 0.5) / 4_294_967_296.0
    }

    /// From 0 to `count` - 1; uneven by less than `count` in four billion.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        ((u64::from(self.word()) * count as u64) >> 32) as usize
    }

    #[inline]
    pub fn exponential(&mut self) -> f64 {
        if self.waits_left == 0 {
            self.make_waits();
        }
        self.waits_left -= 1;
        self.waits[self.waits_left % BATCH].into()
    }

    #[inline(never)]
    fn make_waits(&mut self) {
        let mut bytes = [[0; 4]; BATCH];
        self.generator.fill_bytes(bytes.as_flattened_mut());
        for (wait, bytes) in self.waits.iter_mut().zip(bytes) {
            *wait = wait_from(u32::from_le_bytes(bytes));
        }
        self.waits_left = BATCH;
    }

    pub fn normal(&mut self) -> f64 {
        StandardNormal.sample(&mut self.generator)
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

/// -ln(u) for the uniform number u that `word` stands for, good to a millionth.
#[inline]
fn wait_from(word: u32) -> f32 {
    let uniform = ((word >> 1) | 1) as i32 as f32 * (1.0 / 2_147_483_648.0);
    // u = m · 2^exponent with m within √2 of 1, where the series of ln(m) = 2 artanh(z) is short.
    let exponent =
        (uniform.to_bits() as i32 - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let m = f32::from_bits((uniform.to_bits() as i32 - (exponent << 23)) as u32);
    let z = (1.0 - m) / (1.0 + m);
    let zz = z * z;
    z * (2.0 + zz * (2.0 / 3.0 + zz * (2.0 / 5.0 + zz * (2.0 / 7.0))))
        - exponent as f32 * std::f32::consts::LN_2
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
        let all = f64::from(members as u32) * hazard;
        if self.wait >= all {
            self.wait -= all;
            return;
        }
        let members_per_wait = 1.0 / hazard;

        let (mut left, mut wait) = (members as u32, self.wait);
        loop {
            let passed = wait * members_per_wait;
            if passed >= f64::from(left) {
                self.wait = (wait - f64::from(left) * hazard).max(0.0);
                return;
            }
            left -= 1 + nearest_whole(passed - 0.5).min(left - 1);
            chosen(left as usize);
            wait = stream.exponential();
        }
    }
}

/// For numbers from -0.5 to four billion. The addition leaves the answer in the low bits, which
/// is cheaper than a checked conversion.
#[inline]
pub(super) fn nearest_whole(number: f64) -> u32 {
    (number + (3u64 << 51) as f64).to_bits() as u32
}

/// -ln(1 - chance), good to two parts in ten million.
#[inline]
fn hazard_of(chance: f64) -> f64 {
    if chance < 0.02 {
        chance * (1.0 + chance * (0.5 + chance * (1.0 / 3.0 + chance * 0.25)))
    } else if chance < 0.3 {
        // The series of 2 artanh(z).
        let z = chance / (2.0 - chance);
        let zz = z * z;
        2.0 * z * (1.0 + zz * (1.0 / 3.0 + zz * (1.0 / 5.0 + zz * (1.0 / 7.0))))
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
        let mut sum = self.carry;
        let (mut next, last) = (1.0, self.next(total) as f64);
        for (index, &expected) in
            row.iter().enumerate().take(if last > 0.0 { row.len() } else { 0 })
        {
            sum += expected;
            while sum >= next {
                hit(index);
                if next == last {
                    return;
                }
                next += 1.0;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stream() -> Stream {
        Stream::new(Seed { run: 1, replication: 1, shard: 0 }, Purpose::Deaths, Year(2000), 0)
    }

    #[test]
    fn hazards_are_minus_the_logarithm_of_escaping() {
        for chance in [1e-9, 0.0199, 0.0201, 0.299, 0.301, 0.999f64] {
            assert!((hazard_of(chance) / -(-chance).ln_1p() - 1.0).abs() < 2e-7);
        }
    }

    #[test]
    fn waits_are_minus_the_logarithm() {
        for word in (0..u32::MAX).step_by(9973).chain([1, 77, u32::MAX]) {
            let exact = -(f64::from((word >> 1) | 1) / 2f64.powi(31)).ln();
            assert!(
                wait_from(word) >= 0.0
                    && (f64::from(wait_from(word)) - exact).abs() < 1e-6 * exact.max(1.0)
            );
        }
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
