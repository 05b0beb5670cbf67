//! Many draws from one set of weights.

use super::cell::{BLOCK, Row, SLOTS};
use super::chance::below;
use crate::demography::{Age, ByAge};

/// Walker's alias table: costly to build, and then one random number and no branch for a draw.
#[derive(Clone, Debug)]
pub struct Lottery(Vec<(u32, [u16; 2])>);

impl Lottery {
    /// `None` if no weight is above zero. There are at most a few hundred weights.
    pub fn new(weights: &[f64]) -> Option<Self> {
        let mean = weights.iter().sum::<f64>() / weights.len() as f64;
        let heaviest = (0..weights.len())
            .max_by(|&a, &b| weights[a].total_cmp(&weights[b]))
            .filter(|_| mean > 0.0)?;
        let mut heights: Vec<_> = weights.iter().map(|weight| weight / mean).collect();
        let (mut short, mut tall): (Vec<_>, Vec<_>) =
            (0..weights.len()).partition(|&i| heights[i] < 1.0);
        let possible = |i: usize| if weights[i] > 0.0 { i as u16 } else { heaviest as u16 };
        let mut columns: Vec<_> = (0..weights.len()).map(|i| (0, [possible(i); 2])).collect();
        while let (Some(low), Some(&high)) = (short.pop(), tall.last()) {
            columns[low] = ((heights[low] * 4_294_967_296.0) as u32, [low as u16, high as u16]);
            heights[high] -= 1.0 - heights[low];
            if heights[high] < 1.0 {
                short.extend(tall.pop());
            }
        }
        Some(Self(columns))
    }

    #[inline]
    pub fn draw(&self, word: u32) -> usize {
        let point = u64::from(word) * self.0.len() as u64;
        let (height, indexes) = self.0[(point >> 32) as usize];
        indexes[usize::from(point as u32 >= height)].into()
    }
}

const BLOCKS: usize = SLOTS / BLOCK;

/// Running totals of weights by age: quick to build, and searched without a branch, by comparing
/// a point with the ends of all blocks at once and then with all of one block.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct AgeLottery {
    ends: [i32; BLOCKS],
    blocks: [[i32; BLOCK]; BLOCKS],
}

impl AgeLottery {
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
    pub fn renew_from_counts(&mut self, counts: &Row) {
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

    /// Best called within [`wide`](crate::demography::wide).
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
    use crate::micro::Stream;

    #[test]
    fn both_draw_in_proportion_to_the_weights() {
        let (mut stream, trials, mut weights) = (Stream::for_tests(), 200_000.0f64, ByAge::ZERO);
        for (age, weight) in [(-1, 0.02), (7, 0.4), (22, 0.1), (64, 0.3), (118, 0.1), (119, 0.08)] {
            weights[Age(age)] = weight;
        }
        let (lottery, mut by_age) = (Lottery::new(&weights.0).unwrap(), AgeLottery::default());
        by_age.renew(&weights, 1.0);
        let mut hits = [ByAge::ZERO; 2];
        for _ in 0..trials as usize {
            hits[0].0[lottery.draw(stream.word())] += 1.0;
            hits[1][by_age.draw(stream.word())] += 1.0;
        }
        for (hits, p) in hits.iter().flat_map(|hits| hits.0.iter().zip(weights.0)) {
            assert!(
                (hits - trials * p).abs() <= 4.5 * (trials * p * (1.0 - p)).sqrt(),
                "{hits} at {p}"
            );
        }
        assert!([0, u32::MAX].iter().all(|&word| weights[by_age.draw(word)] > 0.0));
        assert!(Lottery::new(&[0.0]).is_none());
    }
}
