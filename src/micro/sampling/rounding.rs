//! Systematic rounding of expected counts to whole people.

use super::stream::Stream;
use crate::demography::sum;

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
    #[inline(always)]
    pub fn spread(&mut self, row: &[f64], total: f64, mut hit: impl FnMut(usize)) {
        let mut passed = self.carry;
        let (mut next, last) = (1.0, self.next(total) as f64);
        if last == 0.0 {
            return;
        }
        for (start, cells) in (0..).step_by(8).zip(row.chunks(8)) {
            // Most blocks of cells hold no whole one.
            let all = sum(cells);
            if passed + all < next {
                passed += all;
                continue;
            }
            for (index, &expected) in (start..).zip(cells) {
                passed += expected;
                while passed >= next {
                    hit(index);
                    if next == last {
                        return;
                    }
                    next += 1.0;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_expected_counts_are_not_rounded_away() {
        let (mut stream, trials) = (Stream::for_tests(), 100_000.0f64);
        let mut hits = [0.0f64; 3];
        for _ in 0..trials as usize {
            Rounding::new(&mut stream).spread(&[0.1, 0.0, 1.3], 1.4, |cell| hits[cell] += 1.0);
        }
        assert!((hits[0] - 0.1 * trials).abs() < 4.5 * (trials * 0.09).sqrt());
        assert_eq!(hits[1], 0.0);
        assert!((hits[2] - 1.3 * trials).abs() < 4.5 * (trials * 0.21).sqrt());
    }
}
