//! Births: who has the children, who fathers them, and which of them die before the year ends.

use super::chance::{Rounding, Sieve, Stream};
use super::person::{Entry, Exit, Person, PersonId};
use super::plan::Plan;
use super::pools::{Pool, cohort_pools};
use super::shard::Shard;
use crate::demography::{Age, ByAge, Group, Sex, Status, Year};
use crate::model::births::{self, YOUNGEST_FATHER};
use crate::model::{Event, Half, Ledger};
use crate::rates::{Rules, YearRates};

/// Random tries before a search through everyone who might do.
const TRIES: usize = 24;

impl Shard {
    pub(super) fn births(
        &mut self,
        plan: &Plan,
        half: Half,
        projection: Option<&Ledger<f64>>,
        stream: &mut Stream,
    ) {
        let index = plan.layout.index_of(self.year);
        let mut mothers = std::mem::take(&mut self.chosen);
        mothers.clear();
        match projection {
            None => self.choose_mothers(
                &plan.years[index].birth_chances[half as usize],
                stream,
                &mut mothers,
            ),
            Some(targets) => {
                self.aligned_mothers(targets, &plan.years[index], half, stream, &mut mothers)
            }
        }
        self.deliver(
            &mut mothers,
            &plan.rates.years[index],
            &plan.rates.rules,
            projection.is_some(),
            stream,
        );
        self.chosen = mothers;
    }

    fn choose_mothers(&self, chances: &ByAge, stream: &mut Stream, mothers: &mut Vec<PersonId>) {
        let mut sieve = Sieve::new(stream);
        for age in chances.span().map(Age::from_slot) {
            for pool in self.women(self.year.cohort_aged(age)) {
                let women = self.pools.members(pool);
                sieve.sift(stream, women.len(), chances[age], |place| mothers.push(women[place]));
            }
        }
    }

    /// Gives one child to each of `mothers`, or to a woman of her age who takes her place.
    fn deliver(
        &mut self,
        mothers: &mut [PersonId],
        rates: &YearRates,
        rules: &Rules,
        aligned: bool,
        stream: &mut Stream,
    ) {
        let fertility = RelativeFertility::new(rules);
        for mother in mothers.iter_mut() {
            if !fertility.accepts(&self.people[*mother], self.year, stream) {
                *mother = self.other_mother(*mother, &fertility, stream);
            }
            self.people[*mother].give_birth(self.year);
            self.record(Event::Birth, *mother);
        }
        let fathers = self.fathers(mothers, stream);

        let shares = births::group_shares(&rates.fertility, rules);
        let bounds = [shares[0], shares[0] + shares[1], 1.0 - shares[3]];
        let last_group = self.ledger.layout.groups().len() - 1;
        let mut rounding = Rounding::new(stream);
        for (&mother, father) in mothers.iter().zip(fathers) {
            let draw = stream.uniform();
            let group =
                Group::ALL[bounds.iter().filter(|&&bound| draw >= bound).count().min(last_group)];
            let child = Person {
                mother,
                father,
                ..Person::new(group, Status::Single, self.year, Entry::Birth, self.year)
            };
            let dying = rates.mortality.probability[group.sex()][Age::NEWBORN];
            if if aligned { rounding.next(dying) > 0 } else { stream.uniform() < dying } {
                let child =
                    self.people.push(Person { exit: Exit::Death, exit_year: self.year, ..child });
                self.record(Event::Death, child);
            } else {
                self.admit(child);
            }
        }
    }

    pub(super) fn women(&self, born: Year) -> impl Iterator<Item = Pool> + Clone + use<> {
        let layout = self.ledger.layout;
        cohort_pools(born, layout.groups_of(Sex::Female), layout.statuses().iter().copied())
    }

    /// A woman of the same age, by relative fertility. If none can have a child, `chosen` has it
    /// after all, because the number of births at each age is fixed.
    fn other_mother(
        &self,
        chosen: PersonId,
        fertility: &RelativeFertility,
        stream: &mut Stream,
    ) -> PersonId {
        let pools = self.women(self.people[chosen].born);
        for _ in 0..TRIES {
            let woman = self.pools.pick(stream, pools.clone()).unwrap_or(chosen);
            if fertility.accepts(&self.people[woman], self.year, stream) {
                return woman;
            }
        }
        let women: Vec<_> = pools.flat_map(|pool| self.pools.members(pool)).copied().collect();
        let weights: Vec<_> =
            women.iter().map(|&id| fertility.of(&self.people[id], self.year)).collect();
        stream.weighted(&weights).map_or(chosen, |index| women[index])
    }

    /// A mother's male partner is the father. Any other mother gets a man without a partner, of
    /// the age of the partner of some woman as old as she is.
    ///
    /// Each pass reads one scattered record for every mother, so that the reads overlap.
    fn fathers(&self, mothers: &[PersonId], stream: &mut Stream) -> Vec<PersonId> {
        let partner = |mother: &Person| {
            if mother.group == Group::Women { mother.partner } else { PersonId::NOBODY }
        };
        let mut fathers: Vec<_> =
            mothers.iter().map(|&mother| partner(&self.people[mother])).collect();
        let alone: Vec<_> = (0..mothers.len()).filter(|&i| !fathers[i].is_somebody()).collect();
        let born = |i: usize| self.people[mothers[i]].born;
        let peers: Vec<_> = alone.iter().map(|&i| self.partnered_woman(born(i), stream)).collect();
        let cohorts: Vec<_> = alone
            .iter()
            .zip(peers)
            .map(|(&i, peer)| self.fathers_cohort(born(i), peer, stream))
            .collect();
        for (&i, cohort) in alone.iter().zip(cohorts) {
            fathers[i] = self.man(cohort, &Status::UNPARTNERED, stream);
        }
        for i in alone {
            if !fathers[i].is_somebody() || self.people.are_close_kin(mothers[i], fathers[i]) {
                fathers[i] = self.any_father(mothers[i], stream);
            }
        }
        fathers
    }

    #[inline]
    fn partnered_woman(&self, born: Year, stream: &mut Stream) -> Option<PersonId> {
        let partnered = &self.ledger.layout.statuses()[Status::Married as usize..];
        self.pools
            .pick(stream, partnered.iter().map(|&status| Pool::new(Group::Women, status, born)))
    }

    #[inline]
    fn fathers_cohort(
        &self,
        mother_born: Year,
        peer: Option<PersonId>,
        stream: &mut Stream,
    ) -> Year {
        match peer {
            Some(peer) => mother_born + -i16::from(self.people[peer].partner_older_by),
            None => {
                let fathers = births::assumed_fathers(self.year.age_of(mother_born));
                self.year.cohort_aged(
                    stream.weighted(&fathers.0).map_or(YOUNGEST_FATHER, Age::from_slot),
                )
            }
        }
    }

    #[inline]
    fn man(&self, born: Year, statuses: &[Status], stream: &mut Stream) -> PersonId {
        let pools = statuses.iter().map(|&status| Pool::new(Group::Men, status, born));
        self.pools.pick(stream, pools).unwrap_or(PersonId::NOBODY)
    }

    /// Where the first choice fails: a man of any status, of an ever wider range of ages.
    fn any_father(&self, mother: PersonId, stream: &mut Stream) -> PersonId {
        let born = self.people[mother].born;
        let peer = self.partnered_woman(born, stream);
        let wanted = self.year.age_of(self.fathers_cohort(born, peer, stream));
        let nearest_first = (0..2 * Age::COUNT as i16)
            .map(|n| wanted + if n % 2 == 0 { -n / 2 } else { n / 2 + 1 });
        nearest_first
            .filter(|age| (YOUNGEST_FATHER..=Age::OLDEST).contains(age))
            .map(|age| self.man(self.year.cohort_aged(age), self.ledger.layout.statuses(), stream))
            .find(|&man| man.is_somebody() && !self.people.are_close_kin(mother, man))
            .unwrap_or(PersonId::NOBODY)
    }
}

/// A woman's chance of having one of her age's births, relative to the highest chance.
pub struct RelativeFertility {
    by_status: [f64; 7],
    by_parity: Vec<f64>,
    pub is_uniform: bool,
}

impl RelativeFertility {
    pub fn new(rules: &Rules) -> Self {
        let highest = |weights: &[f64]| weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let by_status = rules.fertility_by_status.unwrap_or([1.0; 7]);
        let by_parity = rules.fertility_by_parity.as_deref().unwrap_or(&[]);
        Self {
            by_status: by_status.map(|weight| weight / highest(&by_status)),
            by_parity: by_parity.iter().map(|weight| weight / highest(by_parity)).collect(),
            is_uniform: rules.fertility_by_status.is_none() && by_parity.is_empty(),
        }
    }

    pub fn weight(&self, status: Status, parity: u8) -> f64 {
        let by_parity = self.by_parity.get(usize::from(parity)).or(self.by_parity.last());
        self.by_status[status as usize] * by_parity.unwrap_or(&1.0)
    }

    /// Nobody has two births in one year.
    fn of(&self, woman: &Person, year: Year) -> f64 {
        if woman.gave_birth_in(year) { 0.0 } else { self.weight(woman.status, woman.parity) }
    }

    #[inline]
    fn accepts(&self, woman: &Person, year: Year, stream: &mut Stream) -> bool {
        if self.is_uniform {
            !woman.gave_birth_in(year)
        } else {
            stream.uniform() < self.of(woman, year)
        }
    }
}
