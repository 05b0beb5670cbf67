//! `model::ancestry` in the form that draws need, worked out once for all shards.

use super::chance::Stream;
use super::lottery::Lottery;
use crate::demography::{Age, ByAge, Marital, Sex, Year};
use crate::model::ancestry::{Ancestry, Maternity};
use crate::rates::Rates;

/// A [`Maternity`], with the shares of the mother's cohort alive then and at the start.
#[derive(Clone, Copy, Debug)]
pub struct Motherhood {
    pub born: Year,
    pub alive_in: Year,
    pub alive_then: f64,
    pub alive_now: f64,
}

#[derive(Debug)]
pub struct Parentage {
    pub ancestry: Ancestry,
    /// By the child's age at the start.
    motherhoods: Vec<Option<(Vec<Motherhood>, Lottery)>>,
    /// By the mother's age at the start: her age in the grid of couples, and her partner's there.
    partners: Vec<Option<(Age, Lottery)>>,
    /// By the mother's age at the start.
    pub widowed_share: ByAge,
}

impl Parentage {
    pub fn new(rates: &Rates) -> Self {
        let (ancestry, start) = (Ancestry::new(rates), rates.start_year);
        let motherhoods = Age::living().map(|age| {
            let all = ancestry.maternities(start.cohort_aged(age));
            let lottery =
                Lottery::new(&Vec::from_iter(all.iter().map(|maternity| maternity.weight)))?;
            let motherhood = |&Maternity { mother_born: born, alive_in, .. }: &Maternity| {
                let [alive_then, alive_now] =
                    [alive_in, start].map(|year| ancestry.surviving(Sex::Female, born, year));
                Motherhood { born, alive_in, alive_then, alive_now }
            };
            Some((all.iter().map(motherhood).collect(), lottery))
        });
        let partners = Age::living().map(|age| {
            let (her_age, partners) = ancestry.partners(start.cohort_aged(age));
            Some((her_age, Lottery::new(&partners.0)?))
        });
        let census = rates.start.census();
        let widows = census
            .sum(|group, status| group.sex() == Sex::Female && status.legal() == Marital::Widowed);
        Self {
            motherhoods: motherhoods.collect(),
            partners: partners.collect(),
            widowed_share: widows.over(&census.sum(|group, _| group.sex() == Sex::Female)),
            ancestry,
        }
    }

    /// The mothers that a cohort can have, and the lottery among them.
    pub fn mothers(&self, born: Year) -> Option<&(Vec<Motherhood>, Lottery)> {
        self.motherhoods[self.ancestry.start_year.age_of(born).0 as usize].as_ref()
    }

    /// The birth year of a partner of a woman of this cohort.
    #[inline]
    pub fn partner_born(&self, mother_born: Year, stream: &mut Stream) -> Option<Year> {
        let age = self.ancestry.start_year.age_of(mother_born).min(Age::OLDEST);
        let (her_age, ages) = self.partners[age.0 as usize].as_ref()?;
        Some(mother_born + (her_age.0 - Age::from_slot(ages.draw(stream)).0))
    }
}
