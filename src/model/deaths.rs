//! Deaths shared out by marital status (Study 112, part II.D): the total of an age and sex
//! follows the life table, whatever the relative rates.

use crate::demography::{Age, ByAge, Census, Marital, Sex, share_out};
use crate::rates::Mortality;

/// The chance of dying in the year, by `Marital` and age. The newborn die with their birth's step.
pub fn chances(mortality: &Mortality, census: &Census, sex: Sex) -> [ByAge; 4] {
    let mut overall = mortality.probability[sex];
    overall[Age::NEWBORN] = 0.0;
    let Some(relative) = &mortality.by_marital else { return [overall; 4] };
    let relative = &relative[sex];

    let people = [Marital::Single, Marital::Widowed, Marital::Divorced, Marital::Married]
        .map(|marital| census.sum(|group, status| group.sex() == sex && status.legal() == marital));
    let claims: [ByAge; 4] = std::array::from_fn(|m| people[m].times(&relative[m]));
    let sum = |parts: &[ByAge; 4]| parts[0].plus(&parts[1]).plus(&parts[2]).plus(&parts[3]);
    let deaths = sum(&people).times(&overall);
    let per_claim = deaths.over(&sum(&claims));
    let mut chances = relative.each_ref().map(|relative| relative.times(&per_claim));

    for age in Age::living() {
        if overall[age] >= 1.0 {
            chances.iter_mut().for_each(|chance| chance[age] = 1.0);
        } else if chances.iter().any(|chance| chance[age] > 1.0) {
            let limits = people.each_ref().map(|people| people[age]);
            let shares = share_out(deaths[age], claims.each_ref().map(|claim| claim[age]), limits);
            for (m, chance) in chances.iter_mut().enumerate() {
                chance[age] = if limits[m] > 0.0 { shares[m] / limits[m] } else { 0.0 };
            }
        }
    }
    chances
}
