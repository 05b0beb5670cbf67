//! Many draws from one set of weights.

use super::chance::below;
use crate::demography::{Age, ByAge};
use std::hint::select_unpredictable;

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

const LANES: usize = 8;
const DEPTH: usize = 16;

/// Running totals of weights by age: quick to build, and searched without a branch.
///
/// They run down one lane of every eighth age and then down the next, so that building vectorises.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct AgeLottery([[u32; LANES]; DEPTH]);

impl AgeLottery {
    /// `total` is the sum of the weights, within a factor of two, and above zero. A weight under
    /// a billionth of it is never drawn.
    #[inline(always)]
    pub fn renew(&mut self, weights: &ByAge, total: f64) {
        let (unit, sums) = (f64::from(1 << 30) / total, &mut self.0);
        let (wholes, beyond) = sums.as_flattened_mut().split_at_mut(Age::COUNT);
        for (whole, weight) in wholes.iter_mut().zip(&weights.0) {
            // The addition leaves the nearest whole number in the low bits.
            *whole = (weight * unit + (3u64 << 51) as f64).to_bits() as u32;
        }
        beyond.fill(0);
        let add = |sums: &mut [u32; LANES], row: &[u32; LANES]| {
            sums.iter_mut().zip(row).for_each(|(sum, &whole)| *sum = sum.wrapping_add(whole));
        };
        let (mut lanes, mut running) = ([0; LANES], [0u32; LANES]);
        sums.iter().for_each(|row| add(&mut lanes, row));
        (1..LANES).for_each(|lane| running[lane] = running[lane - 1].wrapping_add(lanes[lane - 1]));
        for row in sums {
            add(&mut running, row);
            *row = running;
        }
    }

    #[inline(always)]
    pub fn draw(&self, word: u32) -> Age {
        let (sums, lanes) = (self.0.as_flattened(), &self.0[DEPTH - 1]);
        let point = below(word, lanes[LANES - 1] as usize) as u32;
        let mut slot = 0;
        for step in [4, 2, 1] {
            slot = select_unpredictable(lanes[slot + step - 1] <= point, slot + step, slot);
        }
        for step in [8 * LANES, 4 * LANES, 2 * LANES, LANES] {
            slot = select_unpredictable(sums[slot + step - LANES] <= point, slot + step, slot);
        }
        Age::from_slot(slot)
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
