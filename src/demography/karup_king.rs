//! The Karup-King formula, by which Study 84 splits five-year groups into single ages.

use super::{ByAge, Grouped, ungroup_people};

/// Multipliers on three groups for the five ages of the first and of the middle one. The last
/// mirrors the first.
const PANELS: [[[f64; 3]; 5]; 2] = [
    [
        [0.344, -0.208, 0.064],
        [0.248, -0.056, 0.008],
        [0.176, 0.048, -0.024],
        [0.128, 0.104, -0.032],
        [0.104, 0.112, -0.016],
    ],
    [
        [0.064, 0.152, -0.016],
        [0.008, 0.224, -0.032],
        [-0.024, 0.248, -0.024],
        [-0.032, 0.224, 0.008],
        [-0.016, 0.152, 0.064],
    ],
];

/// As [`ungroup_people`], with this formula for each group in a run of at least three five-year
/// groups, unless it would give a negative number.
pub fn karup_king(totals: &[Grouped], death_probability: &ByAge) -> ByAge {
    let mut single = ungroup_people(totals, death_probability);
    let is_five = |total: &Grouped| total.0.last.is_some() && total.0.width() == 5;
    let runs = totals.chunk_by(|a, b| is_five(a) && is_five(b) && a.0.adjoins(b.0));
    for run in runs.filter(|run| run.len() >= 3) {
        for (place, (group, _)) in run.iter().enumerate() {
            let start = place.saturating_sub(1).min(run.len() - 3);
            let multiplier = |age: usize, of: usize| match place - start {
                2 => PANELS[0][4 - age][2 - of],
                panel => PANELS[panel][age][of],
            };
            let fifths: [f64; 5] = std::array::from_fn(|age| {
                (0..3).map(|of| multiplier(age, of) * run[start + of].1).sum()
            });
            if fifths.iter().all(|&people| people >= 0.0) {
                single.0[group.slots()].copy_from_slice(&fifths);
            }
        }
    }
    single
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::demography::{Age, AgeGroup};

    fn split(totals: &[f64]) -> ByAge {
        let groups = (0..).step_by(5).map(|first| AgeGroup::closed(first, first + 4));
        karup_king(&groups.zip(totals.iter().copied()).collect::<Vec<_>>(), &ByAge::ZERO)
    }

    /// Between two points, the curve is the cubic whose slopes are the central differences of the
    /// cumulated totals.
    #[test]
    fn a_middle_group_follows_the_osculating_cubic() {
        let (before, own, after) = (900.0, 1300.0, 700.0);
        let single = split(&[50.0, before, own, after, 20.0]);
        let cumulated = |t: f64| {
            own * t * t * (3.0 - 2.0 * t)
                + t * (1.0 - t) * ((before + own) * (1.0 - t) - (own + after) * t) / 2.0
        };
        for fifth in 0..5 {
            let t = f64::from(fifth) / 5.0;
            assert!((single[Age(10 + fifth)] - (cumulated(t + 0.2) - cumulated(t))).abs() < 1e-9);
        }
    }

    #[test]
    fn a_straight_line_is_recovered_to_both_ends() {
        let single = split(&[490.0, 465.0, 440.0, 415.0]);
        assert!((0..20).all(|x| (single[Age(x)] - f64::from(100 - x)).abs() < 1e-9));
    }

    #[test]
    fn a_steep_rise_keeps_its_totals_without_going_below_zero() {
        let single = split(&[0.0, 2.0, 1154.0, 5150.0]);
        assert!(single.0.iter().all(|&people| people >= 0.0));
        assert!((single.total_in(AgeGroup::closed(5, 9)) - 2.0).abs() < 1e-9);
        assert!((single.total() - 6306.0).abs() < 1e-9);
    }
}
