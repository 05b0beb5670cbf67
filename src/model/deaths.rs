//! Deaths shared out by marital status (Study 112, part II.D): the total of an age and sex
//! follows the life table, whatever the relative rates.

use crate::demography::{Age, ByAge, Census, Counts, Marital, Sex, share_out, wide};
use crate::rates::Mortality;

/// The chance of dying in the year, by `Marital` and age. The newborn die with their birth's step.
pub fn chances(mortality: &Mortality, census: &Census, sex: Sex, counts: Counts) -> [ByAge; 4] {
    let mut overall = mortality.probability[sex];
    overall[Age::NEWBORN] = 0.0;
    let Some(relative) = &mortality.by_marital else { return [overall; 4] };
    let relative = &relative[sex];

    let (mut people, mut chances) = ([ByAge::ZERO; 4], *relative);
    wide(
        #[inline(always)]
        || {
            for marital in Marital::ALL {
                people[marital as usize] =
                    census.sum(|group, status| group.sex() == sex && status.legal() == marital);
            }
            let claims = claims_of(&people, relative);
            for rates in &mut chances {
                *rates = rates.zip(&claims, |rate, claims| rate * counts.fair_share(rate, claims));
            }
            let deaths = ByAge::sum_of(&people).times(&overall);
            let per_claim = deaths.over(&claims_of(&people, &chances));
            chances.iter_mut().for_each(|rates| *rates = rates.times(&per_claim));
        },
    );

    for age in Age::living() {
        if overall[age] >= 1.0 {
            chances.iter_mut().for_each(|chance| chance[age] = 1.0);
        } else if chances.iter().any(|chance| chance[age] > 1.0) {
            let limits = people.each_ref().map(|people| people[age]);
            let claims = std::array::from_fn(|marital| limits[marital] * chances[marital][age]);
            let shares = share_out(limits.iter().sum::<f64>() * overall[age], claims, limits);
            for (m, chance) in chances.iter_mut().enumerate() {
                chance[age] = if limits[m] > 0.0 { shares[m] / limits[m] } else { 0.0 };
            }
        }
    }
    chances
}

#[inline(always)]
fn claims_of(people: &[ByAge; 4], rates: &[ByAge; 4]) -> ByAge {
    let of = |marital: usize| people[marital].times(&rates[marital]);
    of(0).plus(&of(1)).plus(&of(2)).plus(&of(3))
}
