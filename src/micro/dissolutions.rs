//! Divorces, separations, and the marriages of cohabiting couples.

use super::chance::{Sieve, Stream};
use super::couples::UnionEnd;
use super::person::PersonId;
use super::plan::YearPlan;
use super::pools::Pool;
use super::shard::Shard;
use crate::demography::{Age, ByAge, Group, Market, Status, UnionKind};
use crate::model::Ending;
use crate::model::dissolution::{self, Chances, CoupleChances};
use crate::rates::{Timing, YearRates};

impl Shard {
    pub(super) fn dissolve(
        &mut self,
        rates: &YearRates,
        plan: &YearPlan,
        timing: Timing,
        ending: Ending,
        stream: &mut Stream,
    ) {
        let mut chosen = std::mem::take(&mut self.chosen);
        for market in Market::ALL {
            let Some(schedule) = dissolution::schedule(rates, ending, market) else { continue };
            chosen.clear();
            let sides = market.sides();
            match dissolution::chances(schedule, ending, market, timing, || self.census()) {
                Chances::OfCouple(chances) => {
                    let ceilings = plan.divorce_ceilings[market as usize].as_ref();
                    let ceilings = ceilings.map_or(&ByAge::ZERO, |(_, ceilings)| ceilings);
                    self.choose_couples(sides[0], chances, ceilings, stream, &mut chosen);
                }
                Chances::OfPartners(chances) => {
                    // In a same-sex market one pool holds both partners.
                    for side in 0..if sides[0] == sides[1] { 1 } else { 2 } {
                        for &status in dissolution::at_risk(ending) {
                            let chances = &chances[side][status.legal() as usize];
                            self.choose(sides[side], status, chances, stream, &mut chosen);
                        }
                    }
                }
            }
            let couples: Vec<_> = chosen.iter().map(|&id| [id, self.people[id].partner]).collect();
            for (place, &[id, _]) in couples.iter().enumerate() {
                self.prefetch_couples(&couples, place, &[0, 1]);
                // Both partners may have been chosen.
                if dissolution::at_risk(ending).contains(&self.people[id].status) {
                    self.end_union(id, ending);
                }
            }
        }
        self.chosen = chosen;
    }

    fn choose(
        &self,
        group: Group,
        status: Status,
        chances: &ByAge,
        stream: &mut Stream,
        chosen: &mut Vec<PersonId>,
    ) {
        let mut sieve = Sieve::new(stream);
        for age in chances.span().map(Age::from_slot) {
            let members = self.pools.members(Pool::new(group, status, self.year.cohort_aged(age)));
            sieve.sift(stream, members.len(), chances[age], |place| {
                chosen.push(members[place]);
            });
        }
    }

    /// Draws first partners at their age's highest chance, and thins them to their couple's own.
    fn choose_couples(
        &self,
        group: Group,
        chances: CoupleChances,
        highest_rates: &ByAge,
        stream: &mut Stream,
        chosen: &mut Vec<PersonId>,
    ) {
        let ceilings = highest_rates.map(|rate| chances.of_rate(rate));
        self.choose(group, Status::Married, &ceilings, stream, chosen);
        let mut kept = 0;
        for index in 0..chosen.len() {
            self.people.prefetch_ahead(chosen, index);
            let id = chosen[index];
            let person = &self.people[id];
            let age = self.year.age_of(person.born);
            let chance =
                chances.of_rate(chances.grid[(age, age + i16::from(person.partner_older_by))]);
            chosen[kept] = id;
            kept += usize::from(
                (group == Group::Men || person.is_first_partner(id))
                    & (stream.uniform() * ceilings[age] < chance),
            );
        }
        chosen.truncate(kept);
    }

    #[inline]
    pub(super) fn end_union(&mut self, id: PersonId, ending: Ending) {
        let partner = self.people[id].partner;
        let partners =
            if self.people[id].group == Group::Women { [partner, id] } else { [id, partner] };
        self.part(
            id,
            match ending {
                Ending::Divorce => UnionEnd::Divorce,
                Ending::Separation => UnionEnd::Separation,
                Ending::Marriage => UnionEnd::Marriage,
            },
        );
        for id in partners {
            let status = self.people[id].status;
            ending.events(status).iter().for_each(|&event| self.record(event, id));
            self.pools.remove(&mut self.people, id);
            if ending != Ending::Marriage {
                self.settle(id, status.on_parting());
            }
        }
        if ending == Ending::Marriage {
            self.join(partners, UnionKind::Marriage, Some(self.year));
        }
    }
}
