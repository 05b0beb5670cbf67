//! Many draws from one set of weights.

use super::chance::{Stream, nearest_whole};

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
    pub fn draw(&self, stream: &mut Stream) -> usize {
        let point = u64::from(stream.word()) * self.0.len() as u64;
        let (height, indexes) = self.0[(point >> 32) as usize];
        indexes[usize::from(point as u32 >= height)].into()
    }
}

/// Running totals of up to `N` weights, a power of two: quick to build, and searched without a branch.
pub struct Cumulated<const N: usize> {
    sums: [i32; N],
    total: usize,
}

impl<const N: usize> Cumulated<N> {
    /// `total` is the sum of the weights. One under a billionth of it is never drawn.
    #[inline]
    pub fn new(weights: &[f64], total: f64) -> Option<Self> {
        let unit = Some(f64::from(1 << 30) / total).filter(|unit| unit.is_finite())?;
        let (mut sums, mut sum) = ([i32::MAX; N], 0);
        for (place, weight) in sums.iter_mut().zip(weights) {
            sum += nearest_whole(weight * unit) as i32;
            *place = sum;
        }
        Some(Self { sums, total: sum as usize })
    }

    #[inline]
    pub fn draw(&self, stream: &mut Stream) -> usize {
        let point = stream.below(self.total) as i32;
        let (mut index, mut step) = (0, N / 2);
        while step > 0 {
            index += std::hint::select_unpredictable(
                self.sums[(index + step - 1) % N] <= point,
                step,
                0,
            );
            step /= 2;
        }
        index
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::demography::Year;
    use crate::micro::{Purpose, Seed};

    #[test]
    fn both_draw_in_proportion_to_the_weights() {
        let mut stream =
            Stream::new(Seed { run: 1, replication: 1, shard: 0 }, Purpose::Unions, Year(0), 0);
        let (weights, trials) = ([0.0, 0.02, 0.5, 0.0, 0.3, 0.18, 0.0], 200_000.0f64);
        let (lottery, cumulated) =
            (Lottery::new(&weights).unwrap(), Cumulated::<8>::new(&weights, 1.0).unwrap());
        let mut hits = [[0.0f64; 7]; 2];
        for _ in 0..trials as usize {
            hits[0][lottery.draw(&mut stream)] += 1.0;
            hits[1][cumulated.draw(&mut stream)] += 1.0;
        }
        for (hits, p) in hits.iter().flat_map(|hits| hits.iter().zip(weights)) {
            assert!(
                (hits - trials * p).abs() <= 4.5 * (trials * p * (1.0 - p)).sqrt(),
                "{hits} at {p}"
            );
        }
        assert!(Lottery::new(&[0.0]).is_none() && Cumulated::<8>::new(&[0.0], 0.0).is_none());
    }
}
