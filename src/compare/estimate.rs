//! The difference of two means, with Student's interval if they are paired and Welch's if not.

use crate::output::{mean_and_sd, student_95};

/// What is not known is not a number.
#[derive(Clone, Copy, Debug)]
pub struct Mean {
    pub value: f64,
    pub standard_error: f64,
    pub degrees_of_freedom: f64,
}

impl Mean {
    /// Of the replications in which the measure is defined.
    pub fn of(values: impl Iterator<Item = f64>) -> Self {
        let values: Vec<_> = values.filter(|value| value.is_finite()).collect();
        let ((value, sd), count) = (mean_and_sd(values.iter().copied()), values.len() as f64);
        Self { value, standard_error: sd / count.sqrt(), degrees_of_freedom: count - 1.0 }
    }

    /// This less an independent mean, with the degrees of freedom of Welch and Satterthwaite.
    pub fn less(self, other: Mean) -> Mean {
        let [ours, theirs] = [self, other].map(|mean| mean.standard_error * mean.standard_error);
        let shares = [ours, theirs].map(|variance| variance / (ours + theirs));
        Mean {
            value: self.value - other.value,
            standard_error: (ours + theirs).sqrt(),
            degrees_of_freedom: 1.0
                / (shares[0] * shares[0] / self.degrees_of_freedom
                    + shares[1] * shares[1] / other.degrees_of_freedom),
        }
    }

    /// The half width of its 95% interval.
    pub fn reach(self) -> f64 {
        if self.standard_error > 0.0 {
            self.standard_error * student_95(self.degrees_of_freedom)
        } else {
            self.standard_error
        }
    }
}

/// The means of A, of B, and of B less A, over the replications in which both are defined.
pub fn paired(a: &[f64], b: &[f64]) -> [Mean; 3] {
    let pairs = || a.iter().zip(b).filter(|(a, b)| a.is_finite() && b.is_finite());
    [
        Mean::of(pairs().map(|(a, _)| *a)),
        Mean::of(pairs().map(|(_, b)| *b)),
        Mean::of(pairs().map(|(a, b)| b - a)),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    // Student's (1908) hours of sleep gained under two drugs, and the intervals of R's `t.test`.
    const A: [f64; 10] = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0];
    const B: [f64; 10] = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4];

    #[track_caller]
    fn assert_interval(mean: Mean, lower: f64, upper: f64) {
        let found = [mean.value - mean.reach(), mean.value + mean.reach()];
        assert!((found[0] - lower).abs() < 1e-6 && (found[1] - upper).abs() < 1e-6, "{found:?}");
    }

    #[test]
    fn intervals_are_those_of_the_sleep_data() {
        let [a, b, difference] = paired(&A, &B);
        assert_interval(difference, 0.700_114_2, 2.459_885_8);
        assert_interval(b.less(a), -0.205_483_2, 3.365_483_2);
    }

    #[test]
    fn a_pair_with_a_gap_is_left_out_and_one_pair_has_no_interval() {
        let [a, b, difference] = paired(&[1.0, 5.0, f64::NAN], &[4.0, f64::NAN, 9.0]);
        assert_eq!([a.value, b.value, difference.value], [1.0, 4.0, 3.0]);
        assert!(difference.reach().is_nan() && b.less(a).reach().is_nan());
    }

    #[test]
    fn what_never_varies_has_an_interval_of_no_width() {
        let [a, b, difference] = paired(&[2.0; 3], &[2.0; 3]);
        assert_eq!([difference.reach(), b.less(a).reach()], [0.0; 2]);
    }
}
