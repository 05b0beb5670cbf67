//! Systematic sampling with chances in proportion to weights (Madow, 1949).
//!
//! The weights are laid end to end, and evenly spaced points from one random start pick the items.
//! Each item's chance is exactly its share of the sample, none is picked twice, and the cost does
//! not depend on how much the weights differ.

use super::stream::Stream;
use crate::demography::wide;

/// Weights are added up, and passed over, this many at a time.
const STRETCH: usize = 32;
const LANES: usize = 8;
/// A chance this near to 1 is taken as 1, so that rounding cannot pick an item twice.
const NEARLY_CERTAIN: f64 = 1.0 - 1e-5;

/// Keeps its memory from one sample to the next.
#[derive(Debug, Default)]
pub struct WeightedSampler {
    /// None is negative. Sampling uses them up.
    pub weights: Vec<f32>,
    totals: Vec<f64>,
    picked: Vec<u32>,
}

impl WeightedSampler {
    /// The places of so many items in rising order, or of all whose weight is above zero.
    #[inline(never)]
    pub fn sample(&mut self, mut count: usize, stream: &mut Stream) -> &[u32] {
        self.picked.clear();
        self.weights.resize(self.weights.len().next_multiple_of(STRETCH), 0.0);
        while count > 0 {
            let (total, highest) = self.add_up();
            let spacing = total / count as f64;
            if total <= 0.0 {
                break;
            } else if highest < NEARLY_CERTAIN * spacing {
                let certain = self.picked.len();
                self.walk(count, spacing, stream.uniform());
                if certain == 0 {
                    return &self.picked;
                }
                break;
            }
            // Those whose share is more than they can have are certain, and the rest share again.
            for (place, weight) in (0..).zip(&mut self.weights) {
                if count > 0 && f64::from(*weight) >= NEARLY_CERTAIN * spacing {
                    self.picked.push(place);
                    (*weight, count) = (0.0, count - 1);
                }
            }
        }
        self.picked.sort_unstable();
        &self.picked
    }

    /// Fills in the total of each stretch, and returns their sum and the highest weight.
    fn add_up(&mut self) -> (f64, f64) {
        self.totals.clear();
        wide(
            #[inline(always)]
            || {
                let (mut total, mut highest) = (0.0, [0.0f32; LANES]);
                for stretch in self.weights.as_chunks::<STRETCH>().0 {
                    let mut sums = [0.0f32; LANES];
                    for weights in stretch.as_chunks::<LANES>().0 {
                        for lane in 0..LANES {
                            sums[lane] += weights[lane];
                            highest[lane] = if weights[lane] > highest[lane] {
                                weights[lane]
                            } else {
                                highest[lane]
                            };
                        }
                    }
                    let [a, b, c, d] = [0, 1, 2, 3].map(|lane| sums[lane] + sums[lane + 4]);
                    total += f64::from((a + c) + (b + d));
                    self.totals.push(total);
                }
                (total, highest.into_iter().fold(0.0, f32::max).into())
            },
        )
    }

    fn walk(&mut self, count: usize, spacing: f64, start: f64) {
        let (stretches, mut nth) = (self.weights.as_chunks::<STRETCH>().0, 0);
        for point in (0..count).map(|passed| (start + passed as f64) * spacing) {
            while nth + 1 < self.totals.len() && self.totals[nth] <= point {
                nth += 1;
            }
            let (weights, before) =
                (&stretches[nth], nth.checked_sub(1).map_or(0.0, |nth| self.totals[nth]));
            let (within, mut sum, mut place) = ((point - before) as f32, 0.0, 0);
            for weight in weights {
                sum += weight;
                place += usize::from(sum <= within);
            }
            if place == STRETCH {
                place = weights.iter().rposition(|&weight| weight > 0.0).unwrap_or(0);
            }
            self.picked.push((nth * STRETCH + place) as u32);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_item_has_its_share_and_what_it_cannot_take_goes_to_the_others() {
        // Of 10 picks, the item of weight 500 can take one. The rest weigh 90 in all.
        let weights = Vec::from_iter((0..71).map(|nth| match nth {
            5 => 500.0,
            0..=60 if nth % 2 == 0 && nth > 0 => 3.0,
            _ => 0.0,
        }));
        let (mut stream, trials, mut hits) = (Stream::for_tests(), 20_000.0f64, [0.0; 71]);
        let mut sampler = WeightedSampler::default();
        for _ in 0..trials as usize {
            sampler.weights.clone_from(&weights);
            let picked = sampler.sample(10, &mut stream);
            assert!(picked.len() == 10 && picked.is_sorted_by(|a, b| a < b));
            picked.iter().for_each(|&place| hits[place as usize] += 1.0);
        }
        for (hits, weight) in hits.iter().zip(weights) {
            let p = f64::from(weight * 9.0 / 90.0).min(1.0);
            assert!(
                (hits - trials * p).abs() <= 4.5 * (trials * p * (1.0 - p)).sqrt(),
                "{hits} at {p}"
            );
        }
        sampler.weights = vec![0.0, 1.0, 1e-30];
        assert_eq!(sampler.sample(5, &mut stream), [1, 2]);
    }
}
