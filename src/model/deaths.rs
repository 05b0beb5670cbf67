//! Deaths shared out by marital status (Study 112, part II.D): the total of an age and sex
//! follows the life table, whatever the relative rates.

use crate::demography::{Age, ByAge, Census, Group, Sex, Status, share_out};
use crate::rates::Mortality;

/// The chance of dying in the year, by `Marital` and age. The newborn die with their birth's step.
pub fn chances(mortality: &Mortality, census: &Census, sex: Sex) -> [ByAge; 4] {
    let mut overall = mortality.probability[sex];
    overall[Age::NEWBORN] = 0.0;
    let Some(relative) = &mortality.by_marital else { return [overall; 4] };
    let relative = &relative[sex];

    let mut people = [ByAge::ZERO; 4];
    for group in Group::ALL.into_iter().filter(|group| group.sex() == sex) {
        for status in Status::ALL {
            people[status.legal() as usize].add_scaled(&census[(group, status)], 1.0);
        }
    }
    let mut chances = [ByAge::ZERO; 4];
    for slot in 0..Age::COUNT {
        let (mut all, mut claims) = (0.0, 0.0);
        for (people, relative) in people.iter().zip(relative) {
            all += people.0[slot];
            claims += people.0[slot] * relative.0[slot];
        }
        let per_claim = if claims > 0.0 { all * overall.0[slot] / claims } else { 0.0 };
        (0..4).for_each(|marital| chances[marital].0[slot] = relative[marital].0[slot] * per_claim);
    }

    for age in Age::living() {
        if overall[age] >= 1.0 {
            chances.iter_mut().for_each(|chance| chance[age] = 1.0);
        } else if chances.iter().any(|chance| chance[age] > 1.0) {
            let limits = people.each_ref().map(|people| people[age]);
            let claims = std::array::from_fn(|marital| limits[marital] * relative[marital][age]);
            let shares = share_out(limits.iter().sum::<f64>() * overall[age], claims, limits);
            for (m, chance) in chances.iter_mut().enumerate() {
                chance[age] = if limits[m] > 0.0 { shares[m] / limits[m] } else { 0.0 };
            }
        }
    }
    chances
}
