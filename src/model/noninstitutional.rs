//! From the whole population to the civilian noninstitutional one (SSA 2025, equation 1.8.7).
//!
//! Residents and the armed forces overseas die at the whole population's rates and take their
//! share of its migrants, so each cohort keeps the ratio with which it starts. A new cohort's ratio
//! is that of the resident mothers to all mothers.

use super::{Event, Ledger};
use crate::demography::{Age, ByAge, BySex, Marital, Sex};
use crate::rates::Noninstitutional;
use std::ops::AddAssign;

/// The marital statuses of the noninstitutional population, in the order of [`Civilians::by_marital`].
pub const STATUSES: [&str; 5] = ["single", "married", "separated", "widowed", "divorced"];

/// One sex on 1 January, in ever narrower definitions.
#[derive(Clone, Debug)]
pub struct Civilians {
    pub total: ByAge,
    pub residents_and_forces: ByAge,
    pub resident: ByAge,
    pub civilian: ByAge,
    pub noninstitutional: ByAge,
    pub by_marital: [ByAge; 5],
}

/// Each simulated year of a ledger in which one unit is `weight` real people, in the same units.
pub fn project<T>(
    ledger: &Ledger<T>,
    weight: f64,
    inputs: &Noninstitutional,
) -> Vec<BySex<Civilians>>
where
    T: Copy + Default + AddAssign + Into<f64>,
{
    let real = |counts: ByAge<T>| ByAge(counts.0.map(Into::into));
    let mut coverage = inputs.residents_and_forces;
    let years = ledger.layout.years().map(|year| {
        let people = BySex::from_fn(|sex| {
            let statuses = Marital::ALL.map(|marital| {
                (marital, real(ledger.people(year, |g, s| g.sex() == sex && s.legal() == marital)))
            });
            of_sex(inputs, sex, &statuses, &coverage[sex], weight)
        });
        let women = &people[Sex::Female];
        let births = real(ledger.events(year, Event::Birth, |_| true));
        let resident_births = births.times(&women.resident.over(&women.total)).total();
        for coverage in &mut coverage.0 {
            coverage[Age::NEWBORN] = if births.total() > 0.0 {
                resident_births / births.total()
            } else {
                coverage[Age(0)]
            };
            *coverage = coverage.aged();
        }
        people
    });
    years.collect()
}

fn of_sex(
    inputs: &Noninstitutional,
    sex: Sex,
    statuses: &[(Marital, ByAge); 4],
    coverage: &ByAge,
    weight: f64,
) -> Civilians {
    let sum = |parts: [ByAge; 4]| parts.iter().fold(ByAge::ZERO, |sum, part| sum.plus(part));
    let total = sum(statuses.map(|(_, people)| people));
    let residents_and_forces = total.times(coverage);
    let [resident, civilian] = [&inputs.armed_forces_overseas, &inputs.armed_forces]
        .map(|forces| residents_and_forces.zip(&forces[sex], |all, n| (all - n / weight).max(0.0)));
    let noninstitutional = civilian.times(&inputs.ratio[sex]);

    let claims = statuses.map(|(marital, n)| n.times(&inputs.by_marital[sex][marital as usize]));
    let per_claim = noninstitutional.over(&sum(claims));
    let [single, mut married, widowed, divorced] = claims.map(|claim| claim.times(&per_claim));
    let separated = married.times(&inputs.separated[sex]);
    married.add_scaled(&separated, -1.0);
    let by_marital = [single, married, separated, widowed, divorced];
    Civilians { total, residents_and_forces, resident, civilian, noninstitutional, by_marital }
}
