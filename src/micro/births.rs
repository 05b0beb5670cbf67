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
            self.women(self.year.cohort_aged(age)).for_each(|pool| {
                let women = self.pools.members(pool);
                sieve.sift(stream, women.len(), chances[age], |place| {
                    mothers.push(women[place]);
                });
            });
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
        let (fertility, mut eligible) = (RelativeFertility::new(rules), Eligible::default());
        for place in 0..mothers.len() {
            self.people.prefetch_ahead(mothers, place);
            let mother = &mut mothers[place];
            if !fertility.accepts(&self.people[*mother], self.year, stream) {
                *mother = self.other_mother(*mother, &fertility, &mut eligible, stream);
            }
            let woman = &mut self.people[*mother];
            let (group, age) = (woman.group, self.year.age_of(woman.born));
            woman.give_birth(self.year);
            self.count(Event::Birth, group, age, 1);
        }
        let fathers = self.fathers(mothers, stream);

        let shares = births::group_shares(&rates.fertility, rules);
        // One random word settles a child's group, and whether it dies within the year.
        let word = |share: f64| (share * 4_294_967_296.0) as u64;
        let starts = [0.0, shares[0], shares[0] + shares[1], 1.0 - shares[3]];
        let dying = Group::ALL.map(|group| rates.mortality.probability[group.sex()][Age::NEWBORN]);
        let survivors_from =
            [0, 1, 2, 3].map(|group| word(starts[group] + shares[group] * dying[group]));
        let mut starts = starts.map(word);
        starts[self.ledger.layout.groups().len()..].fill(u64::MAX);
        let mut rounding = Rounding::new(stream);
        for (&mother, father) in mothers.iter().zip(fathers) {
            let draw = u64::from(stream.word());
            let index = usize::from(draw >= starts[1])
                + usize::from(draw >= starts[2])
                + usize::from(draw >= starts[3]);
            let child =
                Person::new(Group::ALL[index], Status::Single, self.year, Entry::Birth, self.year);
            let child = Person { mother, father, ..child };
            let dies = if aligned {
                rounding.next(dying[index]) > 0
            } else {
                draw < survivors_from[index]
            };
            if dies {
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
        eligible: &mut Eligible,
        stream: &mut Stream,
    ) -> PersonId {
        let born = self.people[chosen].born;
        let weight = |id: PersonId| fertility.of(&self.people[id], self.year);
        if eligible.born != Some(born) {
            for _ in 0..TRIES {
                let woman = self
                    .pools
                    .pick(stream, self.women(born))
                    .map_or(chosen, |seat| self.pools.at(seat));
                if fertility.accepts(&self.people[woman], self.year, stream) {
                    return woman;
                }
            }
            let women = self
                .women(born)
                .flat_map(|pool| self.pools.members(pool))
                .filter(|&&id| weight(id) > 0.0);
            // Each waits an exponential time at her weight, so they come first in proportion to it.
            let mut queue: Vec<_> =
                women.map(|&id| (stream.exponential() / weight(id), id)).collect();
            queue.sort_by(|a, b| b.0.total_cmp(&a.0));
            *eligible = Eligible { born: Some(born), queue };
        }
        std::iter::from_fn(|| eligible.queue.pop())
            .map(|(_, id)| id)
            .find(|&id| weight(id) > 0.0)
            .unwrap_or(chosen)
    }

    /// A mother's male partner is the father. Any other mother gets a man without a partner, of
    /// the age of the partner of some woman as old as she is.
    ///
    /// Each pass fetches the scattered records that the next one reads.
    fn fathers(&self, mothers: &[PersonId], stream: &mut Stream) -> Vec<PersonId> {
        let mut fathers = vec![PersonId::NOBODY; mothers.len()];
        // The mothers without a partner: their places, and their birth years.
        let (mut alone, mut count) = (vec![(0, Year(0)); mothers.len()], 0);
        for (place, (father, &mother)) in (0u32..).zip(fathers.iter_mut().zip(mothers)) {
            let mother = &self.people[mother];
            *father = if mother.group == Group::Women { mother.partner } else { PersonId::NOBODY };
            alone[count] = (place, mother.born);
            count += usize::from(!father.is_somebody());
        }
        alone.truncate(count);
        for &(place, born) in &alone {
            fathers[place as usize] = self.partnered_woman(born, stream);
            self.people.prefetch(fathers[place as usize]);
        }
        for &(place, born) in &alone {
            let father = &mut fathers[place as usize];
            let cohort = self.fathers_cohort(born, *father, stream);
            *father =
                self.pools.pick_of_three(stream, Pool::new(Group::Men, Status::Single, cohort));
            self.people.prefetch(*father);
        }
        for (place, _) in alone {
            let (mother, father) = (mothers[place as usize], &mut fathers[place as usize]);
            if !father.is_somebody() || self.people.are_close_kin(mother, *father) {
                *father = self.any_father(mother, stream);
            }
        }
        fathers
    }

    #[inline]
    fn partnered_woman(&self, born: Year, stream: &mut Stream) -> PersonId {
        let married = Pool::new(Group::Women, Status::Married, born);
        if self.ledger.layout.cohabitation {
            let seat = self.pools.pick(stream, (0..4).map(|status| married.later(status)));
            return seat.map_or(PersonId::NOBODY, |seat| self.pools.at(seat));
        }
        let wives = self.pools.members(married);
        wives.get(stream.below(wives.len())).copied().unwrap_or(PersonId::NOBODY)
    }

    #[inline]
    fn fathers_cohort(&self, mother_born: Year, peer: PersonId, stream: &mut Stream) -> Year {
        if peer.is_somebody() {
            return mother_born + -i16::from(self.people[peer].partner_older_by);
        }
        let age = births::assumed_father(self.year.age_of(mother_born), stream.uniform());
        self.year.cohort_aged(age)
    }

    fn man(&self, born: Year, stream: &mut Stream) -> PersonId {
        let pools =
            self.ledger.layout.statuses().iter().map(|&status| Pool::new(Group::Men, status, born));
        self.pools.pick(stream, pools).map_or(PersonId::NOBODY, |seat| self.pools.at(seat))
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
            .map(|age| self.man(self.year.cohort_aged(age), stream))
            .find(|&man| man.is_somebody() && !self.people.are_close_kin(mother, man))
            .unwrap_or(PersonId::NOBODY)
    }
}

/// The women of one cohort who can have a child, listed once they have become hard to find.
#[derive(Default)]
struct Eligible {
    born: Option<Year>,
    /// The next is last.
    queue: Vec<(f64, PersonId)>,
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
