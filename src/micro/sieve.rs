//! An independent chance for every member of one pool after another, at a cost per member chosen.
//!
//! The members' hazards are laid end to end, and an exponential wait finds the next event.

use super::chance::Stream;
use crate::demography::{Age, ByAge, wide};

/// Waits are made this many at a time, which vectorises.
const BATCH: usize = 128;
/// Added to a number below 2^31, this leaves its whole part in the bits from [`FRACTION_BITS`] up,
/// which is cheaper than a checked conversion.
const ALIGNER: f64 = (1u64 << 32) as f64;
const FRACTION_BITS: u32 = 20;
/// The chance from which the short series for a hazard no longer serves.
const HIGH: f64 = 0.3;
/// More than any wait, so that nobody escapes.
const CERTAIN: f64 = 32.0;

/// -ln(1 - chance), and its inverse.
pub type Hazard = [f64; 2];

/// The same for each age.
pub struct Hazards([ByAge; 2]);

impl Hazards {
    #[inline(always)]
    pub fn new(chances: &ByAge) -> Self {
        let mut rows = [ByAge::ZERO; 2];
        wide(
            #[inline(always)]
            || {
                let ([hazards, inverses], mut any_high) = (&mut rows, false);
                for (hazard, &chance) in hazards.0.iter_mut().zip(&chances.0) {
                    *hazard = low_hazard(chance);
                    any_high |= chance >= HIGH;
                }
                if any_high {
                    for age in Age::all().filter(|&age| chances[age] >= HIGH) {
                        hazards[age] = hazard_of(chances[age]);
                    }
                }
                inverses
                    .0
                    .iter_mut()
                    .zip(&hazards.0)
                    .for_each(|(inverse, hazard)| *inverse = 1.0 / hazard);
            },
        );
        Self(rows)
    }

    #[inline(always)]
    pub fn at(&self, age: Age) -> Hazard {
        [self.0[0][age], self.0[1][age]]
    }
}

/// Collects a `T` for each member chosen.
pub struct Sieve<'a, T> {
    stream: &'a mut Stream,
    /// The hazard that is left before the next event.
    wait: f64,
    /// Each event of a batch uses up one wait, so one count serves both.
    waits: [f32; BATCH],
    batch: [T; BATCH],
    count: usize,
    earlier: Vec<T>,
}

impl<'a, T: Copy + Default> Sieve<'a, T> {
    pub fn new(stream: &'a mut Stream) -> Self {
        stream.fall_in_step();
        let (waits, batch) = (waits(stream), [T::default(); BATCH]);
        let (wait, earlier) = (f64::from(waits[0]) + f64::MIN_POSITIVE, Vec::with_capacity(4096));
        Self { stream, wait, waits, batch, count: 0, earlier }
    }

    #[inline(never)]
    fn next_batch(&mut self) {
        self.earlier.extend_from_slice(&self.batch);
        self.waits = waits(self.stream);
    }

    /// Calls `chosen` with falling indexes.
    #[inline(always)]
    pub fn sift(
        &mut self,
        members: usize,
        [hazard, members_per_wait]: Hazard,
        mut chosen: impl FnMut(usize) -> T,
    ) {
        debug_assert!(hazard >= 0.0);
        let all = f64::from(members as u32) * hazard;
        if self.wait > all {
            self.wait -= all;
            return;
        }
        let (mut left, mut wait, mut count) = (members as u64, self.wait, self.count % BATCH);
        loop {
            let aligned = (wait * members_per_wait + ALIGNER).to_bits();
            let passed = (aligned - ALIGNER.to_bits()) >> FRACTION_BITS;
            if passed >= left {
                break;
            }
            left -= passed + 1;
            self.batch[count] = chosen(left as usize);
            count += 1;
            if count >= BATCH {
                self.next_batch();
                count = 0;
            }
            wait = self.waits[count].into();
        }
        // The least wait is above zero, since a hazard can be so small that its inverse is infinite.
        let wait = wait - f64::from(left as u32) * hazard;
        self.wait = if wait > f64::MIN_POSITIVE { wait } else { f64::MIN_POSITIVE };
        self.count = count;
    }

    pub fn finish(mut self) -> Vec<T> {
        self.earlier.extend_from_slice(&self.batch[..self.count]);
        self.earlier
    }
}

#[inline(always)]
fn waits(stream: &mut Stream) -> [f32; BATCH] {
    let (mut words, mut waits) = ([0; BATCH], [0.0; BATCH]);
    stream.fill(&mut words);
    wide(
        #[inline(always)]
        || {
            for (wait, &word) in waits.iter_mut().zip(&words) {
                *wait = wait_from(word);
            }
        },
    );
    waits
}

/// -ln(u) for the uniform number u that `word` stands for, good to a millionth.
#[inline(always)]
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

/// -ln(1 - chance), good to two parts in ten million.
#[inline]
pub fn hazard_of(chance: f64) -> f64 {
    if chance < HIGH {
        low_hazard(chance)
    } else if chance < 1.0 {
        -libm::log1p(-chance)
    } else {
        CERTAIN
    }
}

/// The series of 2 artanh(z).
#[inline(always)]
fn low_hazard(chance: f64) -> f64 {
    let z = chance / (2.0 - chance);
    let zz = z * z;
    z * (2.0 + zz * (2.0 / 3.0 + zz * (2.0 / 5.0 + zz * (2.0 / 7.0))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hazards_are_minus_the_logarithm_of_escaping() {
        for chance in [1e-9, 0.02, 0.299, 0.301, 0.999f64] {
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
        let (mut stream, trials) = (Stream::for_tests(), 200_000.0);
        let chances = [0.01, 1e-320, 0.12, 1e-30, 0.0, 0.5, 0.99, 1.0];
        let mut by_age = ByAge::ZERO;
        by_age.0[..chances.len()].copy_from_slice(&chances);
        let (mut sieve, hazards) = (Sieve::new(&mut stream), Hazards::new(&by_age));
        for _ in 0..trials as usize {
            for pool in 0..chances.len() {
                sieve.sift(3, hazards.at(Age::from_slot(pool)), |member| (pool, member));
            }
        }
        let mut hits = [[0.0f64; 3]; 8];
        sieve.finish().into_iter().for_each(|(pool, member)| hits[pool][member] += 1.0);
        for (hits, p) in hits.iter().zip(chances) {
            let error = (trials * p * (1.0 - p)).sqrt();
            assert!(hits.iter().all(|n| (n - trials * p).abs() <= 4.5 * error), "{hits:?} at {p}");
        }
    }
}
