//! Where in a group of teenagers the marriages fall.
//!
//! Marriage rates climb steeply through the teens, which no curve through a group such as 14-19 and
//! its older neighbours can show. The starting population does show it: the earlier that a given
//! number of marriages take place, the more teenagers have ever been married.

use super::grids::{cells, keep_events};
use crate::demography::{Age, AgeGroup, ByAge, Census, Grid, Marital, Market};

const STEEPEST: f64 = 2.0;

/// Factors on the rates of grooms and of brides by age.
pub(super) struct Onset([ByAge; 2]);

impl Onset {
    /// `rates` are by age at marriage, and were ungrouped from `blocks`.
    pub fn infer(
        rates: &Grid,
        blocks: &[[AgeGroup; 2]],
        [men, women]: &[ByAge; 2],
        census: &Census,
    ) -> Self {
        let marriages = Grid::from_fn(|a, b| rates[(a, b)] * (men[a] * women[b]).sqrt()).margins();
        Self([0, 1].map(|side| {
            let own = Market::OppositeSex.sides()[side];
            let ever_married =
                census.sum(|g, status| g == own && status.legal() != Marital::Single);
            let teenagers = blocks.iter().map(|block| block[side]).find(|&group| is_teenage(group));
            teenagers
                .map_or(ByAge([1.0; Age::COUNT]), |g| weights(g, &marriages[side], &ever_married))
        }))
    }

    /// Moves marriages to later ages within their blocks, and keeps their number.
    pub fn apply(&self, rates: &mut Grid, blocks: &[[AgeGroup; 2]], [men, women]: &[ByAge; 2]) {
        let exposure = |a: Age, b: Age| (men[a] * women[b]).sqrt();
        for &block in blocks.iter().filter(|block| block.iter().any(|&group| is_teenage(group))) {
            let on_even_pools = cells(block).map(|cell| rates[cell]).sum();
            let marriages = cells(block).map(|(a, b)| rates[(a, b)] * exposure(a, b)).sum();
            cells(block).for_each(|(a, b)| rates[(a, b)] *= self.0[0][a] * self.0[1][b]);
            keep_events(rates, block, on_even_pools, |_, _| 1.0);
            keep_events(rates, block, marriages, exposure);
        }
    }
}

fn is_teenage(group: AgeGroup) -> bool {
    group.first <= Age(17) && (Age(18)..=Age(20)).contains(&group.oldest())
}

/// Factors on the ages of `group`, rising geometrically, and 1 at all others. They are just steep
/// enough that the same `marriages` by age, year after year, would leave no more people married by
/// the group's last age than `ever_married` has. Without any ever married there is no evidence.
fn weights(group: AgeGroup, marriages: &ByAge, ever_married: &ByAge) -> ByAge {
    let rising = |growth: f64| {
        ByAge::from_fn(|age| {
            let inside = (group.first..=group.oldest()).contains(&age);
            if inside { libm::pow(growth, f64::from(age.0 - group.oldest().0)) } else { 1.0 }
        })
    };
    let total = marriages.total_in(group);
    let implied = |growth: f64| {
        let placed = marriages.times(&rising(growth));
        let years = |age: Age| placed[age] * (f64::from(group.oldest().0 - age.0) + 0.5);
        group.ages().map(years).sum::<f64>() * total / placed.total_in(group)
    };
    let observed = ever_married.total_in(group);
    if ever_married.total() == 0.0 || total == 0.0 || implied(1.0) <= observed {
        return rising(1.0);
    }
    let (mut low, mut high) = (1.0, STEEPEST);
    for _ in 0..30 {
        let growth = (low + high) / 2.0;
        *(if implied(growth) > observed { &mut low } else { &mut high }) = growth;
    }
    rising(high)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 100 marriages at 17.5, 200 at 18.5 and 400 at 19.5 leave 250 + 300 + 200 married under 20.
    #[test]
    fn the_ever_married_give_the_slope() {
        let group = AgeGroup::closed(17, 19);
        let level = |total: f64| ByAge([total / 3.0; Age::COUNT]);
        let found = weights(group, &level(700.0), &level(750.0));
        for (age, expected) in [(17, 0.25), (18, 0.5), (19, 1.0), (20, 1.0)] {
            assert!((found[Age(age)] - expected).abs() < 1e-6);
        }
        for ever_married in [ByAge::ZERO, level(1100.0)] {
            assert_eq!(weights(group, &level(700.0), &ever_married)[Age(17)], 1.0);
        }
    }
}
