//! From the whole population to the civilian noninstitutional one (SSA 2025, equation 1.8.7).
//!
//! Residents and the armed forces overseas die at the whole population's rates and take their
//! share of its migrants, so each cohort keeps the ratio with which it starts. A new cohort's ratio
//! is that of the resident mothers to all mothers.

use crate::demography::{Age, ByAge, BySex, Marital, Sex, Year};
use crate::model::{Event, Ledger};
use crate::rates::Noninstitutional;
use std::ops::AddAssign;

/// The marital statuses of the noninstitutional population, in the order of [`by_marital`].
pub const STATUSES: [&str; 5] = ["single", "married", "separated", "widowed", "divorced"];

/// One sex on 1 January, in ever narrower definitions.
#[derive(Clone, Debug)]
pub struct Civilians {
    pub total: ByAge,
    pub residents_and_forces: ByAge,
    pub resident: ByAge,
    pub civilian: ByAge,
    pub noninstitutional: ByAge,
}

/// Each simulated year of a ledger in which one unit is `weight` real people, in the same units.
pub fn project<T>(
    ledger: &Ledger<T>,
    weight: f64,
    inputs: &Noninstitutional,
) -> impl Iterator<Item = BySex<Civilians>>
where
    T: Copy + Default + AddAssign + Into<f64>,
{
    let mut coverage = inputs.residents_and_forces;
    ledger.layout.years().map(move |year| {
        let people = BySex::from_fn(|sex| {
            let mut total = ByAge::ZERO;
            for marital in Marital::ALL {
                total.add_scaled(&of_status(ledger, year, sex, marital), 1.0);
            }
            of_sex(inputs, sex, total, &coverage[sex], weight)
        });
        let women = &people[Sex::Female];
        let births = real(&ledger.events(year, Event::Birth, |_| true));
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
    })
}

fn real<T: Copy + Into<f64>>(counts: &ByAge<T>) -> ByAge {
    let mut real = ByAge::ZERO;
    real.0.iter_mut().zip(&counts.0).for_each(|(real, &count)| *real = count.into());
    real
}

fn of_status<T>(ledger: &Ledger<T>, year: Year, sex: Sex, marital: Marital) -> ByAge
where
    T: Copy + Default + AddAssign + Into<f64>,
{
    real(&ledger.people(year, |g, s| g.sex() == sex && s.legal() == marital))
}

fn of_sex(
    inputs: &Noninstitutional,
    sex: Sex,
    total: ByAge,
    coverage: &ByAge,
    weight: f64,
) -> Civilians {
    let residents_and_forces = total.times(coverage);
    let less =
        |forces: &ByAge| residents_and_forces.zip(forces, |all, n| (all - n / weight).max(0.0));
    let (resident, civilian) =
        (less(&inputs.armed_forces_overseas[sex]), less(&inputs.armed_forces[sex]));
    let noninstitutional = civilian.times(&inputs.ratio[sex]);
    Civilians { total, residents_and_forces, resident, civilian, noninstitutional }
}

/// Divides the `noninstitutional` people of a year and sex among the [`STATUSES`].
pub fn by_marital(
    ledger: &Ledger<f64>,
    year: Year,
    sex: Sex,
    noninstitutional: &ByAge,
    inputs: &Noninstitutional,
) -> [ByAge; 5] {
    let claims = Marital::ALL.map(|marital| {
        of_status(ledger, year, sex, marital).times(&inputs.by_marital[sex][marital as usize])
    });
    let per_claim = noninstitutional.over(&ByAge::sum_of(&claims));
    let [single, mut married, widowed, divorced] = claims.map(|claim| claim.times(&per_claim));
    let separated = married.times(&inputs.separated[sex]);
    married.add_scaled(&separated, -1.0);
    [single, married, separated, widowed, divorced]
}
