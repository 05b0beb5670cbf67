//! Ages drawn from weights that change with every step.

use super::age_counts::{AgeCounts, BLOCK, SLOTS};
use super::stream::below;
use crate::demography::{Age, ByAge, wide};

const BLOCKS: usize = SLOTS / BLOCK;

/// Running totals of weights by age: quick to build, and searched without a branch, by comparing
/// a point with the ends of all blocks at once and then with all of one block.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct AgeDistribution {
    ends: [i32; BLOCKS],
    blocks: [[i32; BLOCK]; BLOCKS],
}

impl AgeDistribution {
    /// `total` is the sum of the weights, within a half of it, and above zero. A weight under a
    /// billionth of it is never drawn.
    #[inline(always)]
    pub fn renew(&mut self, weights: &ByAge, total: f64) {
        let (unit, mut wholes) = (f64::from(1 << 30) / total, [0; SLOTS]);
        for (whole, weight) in wholes.iter_mut().zip(&weights.0) {
            // The addition leaves the nearest whole number in the low bits.
            *whole = (weight * unit + (3u64 << 51) as f64).to_bits() as u32;
        }
        self.renew_from_counts(&wholes);
    }

    /// Their sum is above zero, and below 2^31.
    #[inline(always)]
    pub fn renew_from_counts(&mut self, counts: &AgeCounts) {
        let (blocks, mut sum) = (self.blocks.iter_mut().zip(counts.as_chunks::<BLOCK>().0), 0);
        for (end, (sums, counts)) in self.ends.iter_mut().zip(blocks) {
            // An empty block is never searched.
            if *counts != [0; BLOCK] {
                for (running, &count) in sums.iter_mut().zip(counts) {
                    sum += count as i32;
                    *running = sum;
                }
            }
            *end = sum;
        }
    }

    /// An age for each of some `words`, from the distribution that `of` gives for its place.
    #[inline(always)]
    pub fn draw_each<'a>(words: &[u32], of: impl Fn(usize) -> &'a Self) -> Vec<Age> {
        let mut ages = vec![Age::NEWBORN; words.len()];
        wide(
            #[inline(always)]
            || {
                for (place, (age, &word)) in ages.iter_mut().zip(words).enumerate() {
                    *age = of(place).draw(word);
                }
            },
        );
        ages
    }

    /// Best called within [`wide`].
    #[inline(always)]
    pub fn draw(&self, word: u32) -> Age {
        let point = below(word, self.ends[BLOCKS - 1] as u32 as usize) as i32;
        let beyond =
            |sums: &[i32]| sums.iter().map(|&sum| u32::from(sum > point)).sum::<u32>() as usize;
        let block = beyond(&self.ends).wrapping_neg() % BLOCKS;
        Age::from_slot(block * BLOCK + beyond(&self.blocks[block]).wrapping_neg() % BLOCK)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::micro::sampling::{AliasTable, Stream};

    #[test]
    fn both_draw_in_proportion_to_the_weights() {
        let (mut stream, trials, mut weights) = (Stream::for_tests(), 200_000.0f64, ByAge::ZERO);
        for (age, weight) in [(-1, 0.02), (7, 0.4), (22, 0.1), (64, 0.3), (118, 0.1), (119, 0.08)] {
            weights[Age(age)] = weight;
        }
        let (table, mut by_age) =
            (AliasTable::new(&weights.0).unwrap(), AgeDistribution::default());
        by_age.renew(&weights, 1.0);
        let mut hits = [ByAge::ZERO; 2];
        for _ in 0..trials as usize {
            hits[0].0[table.draw(stream.word())] += 1.0;
            hits[1][by_age.draw(stream.word())] += 1.0;
        }
        for (hits, p) in hits.iter().flat_map(|hits| hits.0.iter().zip(weights.0)) {
            assert!(
                (hits - trials * p).abs() <= 4.5 * (trials * p * (1.0 - p)).sqrt(),
                "{hits} at {p}"
            );
        }
        assert!([0, u32::MAX].iter().all(|&word| weights[by_age.draw(word)] > 0.0));
        assert!(AliasTable::new(&[0.0]).is_none());
    }
}
