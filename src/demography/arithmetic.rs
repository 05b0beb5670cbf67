//! Small pieces of arithmetic that several methods share.

use super::{Age, ByAge};
use std::ops::Range;

/// Sums are kept in this many lanes, in a fixed order, so that they vectorise and still give
/// the same bits on every machine.
const LANES: usize = 8;

fn add_lanes(lanes: [f64; LANES]) -> f64 {
    ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6]))
        + ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]))
}

/// The sum of the products of two slices of one length.
#[inline(always)]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_rest), (right, right_rest)) =
        (left.as_chunks::<LANES>(), right.as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (left, right) in left.iter().zip(right) {
        (0..LANES).for_each(|lane| lanes[lane] += left[lane] * right[lane]);
    }
    left_rest.iter().zip(right_rest).fold(add_lanes(lanes), |sum, (l, r)| sum + l * r)
}

#[inline(always)]
pub fn sum(values: &[f64]) -> f64 {
    let ((chunks, rest), mut lanes) = (values.as_chunks::<LANES>(), [0.0; LANES]);
    for chunk in chunks {
        (0..LANES).for_each(|lane| lanes[lane] += chunk[lane]);
    }
    rest.iter().fold(add_lanes(lanes), |sum, value| sum + value)
}

/// Whether numbers of people are expected ones, or the whole people of one shard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counts {
    Expected,
    Sampled,
}

impl Counts {
    /// The factor on the claim of people with the relative `rate`, when an age's events are shared
    /// out among claims that add up to `all`.
    ///
    /// In a sample each person is part of the sum that their own rate is divided by, so on
    /// average those with high rates would get too little, by (rate - mean rate) / `all`.
    #[inline(always)]
    pub fn fair_share(self, rate: f64, all: f64) -> f64 {
        if self == Counts::Sampled && all > 0.0 { 1.0 + rate / all } else { 1.0 }
    }
}

/// Divides `total` in proportion to `claims`. What would exceed a limit goes to the others, and
/// what no claimant can take is left out.
#[inline]
pub fn share_out<const N: usize>(total: f64, mut claims: [f64; N], limits: [f64; N]) -> [f64; N] {
    let mut shares = [0.0; N];
    let mut left = total;
    loop {
        let claimed: f64 = claims.iter().sum();
        if claimed <= 0.0 || left <= 0.0 {
            return shares;
        }
        let per_claim = left / claimed;
        match (0..N).find(|&i| claims[i] * per_claim > limits[i]) {
            None => return std::array::from_fn(|i| shares[i] + claims[i] * per_claim),
            Some(full) => {
                shares[full] = limits[full];
                left -= limits[full];
                claims[full] = 0.0;
            }
        }
    }
}

/// The factors that bring two totals to their harmonic mean (Zeng, Stallard and Wang, B-4).
pub fn harmonic_factors([first, second]: [f64; 2]) -> [f64; 2] {
    if first > 0.0 && second > 0.0 {
        [2.0 * second / (first + second), 2.0 * first / (first + second)]
    } else {
        [0.0; 2]
    }
}

/// The chance of an event under a cumulated hazard: 1 - exp(-hazard).
#[inline]
pub fn chance_of(hazard: f64) -> f64 {
    if hazard < 0.125 {
        // Padé's approximation, good to 4 parts in ten million here.
        hazard / (1.0 + hazard * (0.5 + hazard * (1.0 / 12.0)))
    } else {
        -libm::expm1(-hazard)
    }
}

impl ByAge {
    #[inline(always)]
    pub fn map(&self, value: impl Fn(f64) -> f64) -> ByAge {
        self.zip(self, |own, _| value(own))
    }

    #[inline(always)]
    pub fn zip(&self, other: &ByAge, value: impl Fn(f64, f64) -> f64) -> ByAge {
        let mut result = [0.0; Age::COUNT];
        for (slot, result) in result.iter_mut().enumerate() {
            *result = value(self.0[slot], other.0[slot]);
        }
        ByAge(result)
    }

    pub fn sum_of(parts: &[ByAge]) -> ByAge {
        parts.iter().fold(ByAge::ZERO, |sum, part| sum.plus(part))
    }

    #[inline(always)]
    pub fn plus(&self, other: &ByAge) -> ByAge {
        self.zip(other, |a, b| a + b)
    }

    #[inline(always)]
    pub fn times(&self, other: &ByAge) -> ByAge {
        self.zip(other, |a, b| a * b)
    }

    /// The ratio at each age, and zero where `other` is zero.
    #[inline(always)]
    pub fn over(&self, other: &ByAge) -> ByAge {
        self.zip(other, |a, b| if b > 0.0 { a / b } else { 0.0 })
    }

    /// The same people a year later. The oldest age drops out.
    pub fn aged(&self) -> ByAge {
        let mut aged = ByAge::ZERO;
        aged.0[1..].copy_from_slice(&self.0[..Age::COUNT - 1]);
        aged
    }

    /// The slots from the first to the last value above zero.
    pub fn span(&self) -> Range<usize> {
        let end = self.0.iter().rposition(|&value| value > 0.0).map_or(0, |last| last + 1);
        self.0.iter().position(|&value| value > 0.0).unwrap_or(0)..end
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_above_its_limit_goes_to_the_others() {
        assert_eq!(share_out(8.0, [2.0, 1.0, 1.0], [9.0; 3]), [4.0, 2.0, 2.0]);
        assert_eq!(share_out(8.0, [2.0, 1.0, 1.0], [1.0, 3.0, 9.0]), [1.0, 3.0, 4.0]);
        assert_eq!(share_out(8.0, [2.0, 1.0, 0.0], [1.0, 3.0, 9.0]), [1.0, 3.0, 0.0]);
    }

    #[test]
    fn fair_shares_are_right_on_average() {
        // Of 40 people a binomial number have three times the others' rate.
        let (people, p) = (40, 0.25f64);
        let mean_share = |counts: Counts| {
            let (mut chance, mut mean) = ((1.0 - p).powi(people), 0.0);
            for keen in 0..=people {
                let (keen, others) = (f64::from(keen), f64::from(people - keen));
                let claim = |rate, n| rate * n * counts.fair_share(rate, 3.0 * keen + others);
                mean += chance * claim(3.0, keen) / (claim(3.0, keen) + claim(1.0, others));
                chance *= others / (keen + 1.0) * p / (1.0 - p);
            }
            mean
        };
        // In a large population they have 3p / (3p + 1 - p) of the events, which is a half. With
        // claims of 60 and a mean rate of 2, the first-order loss is (3 - 2) / 60 of that, and
        // what the correction leaves is of the second order.
        assert!(mean_share(Counts::Expected) < 0.5 * (1.0 - 0.95 / 60.0));
        assert!((mean_share(Counts::Sampled) - 0.5).abs() < 0.5 * (3.0f64 / 60.0).powi(2));
    }

    #[test]
    fn chances_follow_the_exponential() {
        for hazard in [1e-9, 0.01, 0.124, 0.126, 3.0, 50.0f64] {
            assert!((chance_of(hazard) / -(-hazard).exp_m1() - 1.0).abs() < 4e-7);
        }
    }
}
