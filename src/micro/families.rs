//! Mothers and fathers for the founders, living or dead, as `model::ancestry` describes them.
//!
//! A child takes any woman of the mother's cohort who was alive at the birth. So siblings arise
//! by chance, as they do in the simulated years, and a dead woman gets a record only once she
//! is somebody's mother.

use super::births::RelativeFertility;
use super::chance::{Cumulated, Stream};
use super::person::{Entry, Exit, Person, PersonId};
use super::plan::Plan;
use super::pools::Pool;
use super::shard::Shard;
use crate::demography::{Age, ByAge, BySex, Group, Marital, Sex, Status, Year};
use crate::model::ancestry::{Ancestry, DEEPEST, Maternity};
use crate::rates::Rates;

/// The dead get parents too if they would be no older than this, since a parent may then be alive.
pub const OLDEST_ANCESTOR_WITH_PARENTS: Age = Age(84);
const TRIES: usize = 12;

/// An [`Ancestry`] in the form that draws need.
#[derive(Debug)]
pub struct Parentage {
    ancestry: Ancestry,
    /// By the child's age at the start.
    maternities: Vec<(Vec<Maternity>, Cumulated)>,
    /// By the mother's age at the start: the least years by which a partner is older, and from there.
    gaps: Vec<(i16, Cumulated)>,
    /// By the mother's age at the start.
    widowed_share: ByAge,
}

impl Parentage {
    pub fn new(rates: &Rates) -> Self {
        let ancestry = Ancestry::new(rates);
        let maternities = Age::living().map(|age| {
            let all = ancestry.maternities(rates.start_year.cohort_aged(age));
            let weights = Cumulated::new(all.iter().map(|maternity| maternity.weight));
            (all, weights)
        });
        let gaps = Age::living().map(|age| {
            let (her_age, partners) = ancestry.partners(rates.start_year.cohort_aged(age));
            let span = partners.span();
            (
                Age::from_slot(span.start).0 - her_age.0,
                Cumulated::new(partners.0[span].iter().copied()),
            )
        });
        let census = rates.start.census();
        let widows = census
            .sum(|group, status| group.sex() == Sex::Female && status.legal() == Marital::Widowed);
        Self {
            maternities: maternities.collect(),
            gaps: gaps.collect(),
            widowed_share: widows.over(&census.sum(|group, _| group.sex() == Sex::Female)),
            ancestry,
        }
    }
}

struct Families<'a> {
    shard: &'a mut Shard,
    parentage: &'a Parentage,
    stream: &'a mut Stream,
    fertility: RelativeFertility,
    /// The founders by age: all women, and the men without a partner where there are any.
    living: BySex<Vec<Vec<PersonId>>>,
    /// By years between birth and start: a place for each dead woman, the latest to die first.
    dead_women: Vec<Vec<PersonId>>,
    /// By a mother's id: the father of her latest child.
    fathers: Vec<PersonId>,
}

impl Shard {
    pub(super) fn draw_families(&mut self, plan: &Plan, stream: &mut Stream) {
        let members = |age: Age, keep: &dyn Fn(Group, Status) -> bool| -> Vec<PersonId> {
            let pools = self.kinds().filter(|&(group, status)| keep(group, status));
            let pools =
                pools.map(|(group, status)| Pool::new(group, status, self.year.cohort_aged(age)));
            pools.map(|pool| self.pools.members(pool)).collect::<Vec<_>>().concat()
        };
        let men =
            |age| match members(age, &|group, status| group == Group::Men && !status.has_partner())
            {
                unpartnered if unpartnered.is_empty() => {
                    members(age, &|group, _| group == Group::Men)
                }
                unpartnered => unpartnered,
            };
        let women = |age| members(age, &|group, _| group.sex() == Sex::Female);
        let living = BySex([Age::living().map(men).collect(), Age::living().map(women).collect()]);
        // Oldest first, so that a mother's children come in the order of their births.
        let mut children: Vec<_> =
            Age::living().rev().map(|age| members(age, &|_, _| true)).collect::<Vec<_>>().concat();

        let mut families = Families {
            parentage: &plan.origins.parentage,
            fertility: RelativeFertility::new(&plan.rates.rules),
            dead_women: vec![Vec::new(); DEEPEST as usize],
            fathers: vec![PersonId::NOBODY; self.people.rows().len()],
            shard: self,
            stream,
            living,
        };
        while !children.is_empty() {
            let known = families.shard.people.rows().len();
            children.iter().for_each(|&child| families.find_parents(child));
            let shard = &families.shard;
            let ancestors = (known..shard.people.rows().len()).map(|row| PersonId(row as u32));
            children = ancestors
                .filter(|&id| {
                    shard.year.age_of(shard.people[id].born) <= OLDEST_ANCESTOR_WITH_PARENTS
                })
                .collect();
            children.sort_by_key(|&id| shard.people[id].born);
        }
    }
}

impl Families<'_> {
    fn age(&self, born: Year) -> usize {
        self.shard.year.age_of(born).0 as usize
    }

    fn find_parents(&mut self, child: PersonId) {
        let born = self.shard.people[child].born;
        let (maternities, weights) = &self.parentage.maternities[self.age(born)];
        let Some(maternity) = weights.draw(self.stream).map(|index| maternities[index]) else {
            return;
        };
        let mother = self.find_mother(child, maternity);
        self.shard.people[child].mother = mother;
        let father = self.find_father(child, mother, maternity);
        self.shard.people[child].father = father;
        if mother.is_somebody() {
            self.shard.people[mother].give_birth(born);
            self.fathers[mother.index()] = father;
        }
    }

    /// Whether `parent` would make close kin of a couple, or of the child's two parents.
    #[inline]
    fn spoils_a_union(&self, child: PersonId, parent: PersonId) -> bool {
        let partner = self.shard.people[child].partner;
        let in_laws = &self.shard.people[partner];
        (parent == partner) | (parent == in_laws.mother) | (parent == in_laws.father)
    }

    fn find_mother(
        &mut self,
        child: PersonId,
        Maternity { mother_born, alive_in, .. }: Maternity,
    ) -> PersonId {
        let ancestry = &self.parentage.ancestry;
        let born = self.shard.people[child].born;
        let alive_now = ancestry.surviving(Sex::Female, mother_born, self.shard.year);
        let rank = self.stream.uniform() * ancestry.surviving(Sex::Female, mother_born, alive_in);
        if rank < alive_now {
            return self.living_mother(child, mother_born);
        }
        let place = ((rank - alive_now) * ancestry.girls(mother_born) * self.shard.scale) as usize;
        let cohort = self.age(mother_born);
        if self.dead_women[cohort].len() <= place {
            self.dead_women[cohort].resize(place + 1, PersonId::NOBODY);
        }
        let known = self.dead_women[cohort][place];
        let woman = &self.shard.people[known];
        if woman.exit_year >= alive_in
            && !woman.gave_birth_in(born)
            && !self.spoils_a_union(child, known)
        {
            return known;
        }
        let mother = self.ancestor(
            Group::Women,
            mother_born,
            ancestry.year_of_death(Sex::Female, mother_born, alive_in, rank),
        );
        if !known.is_somebody() {
            self.dead_women[cohort][place] = mother;
        }
        mother
    }

    fn living_mother(&mut self, child: PersonId, mother_born: Year) -> PersonId {
        let born = self.shard.people[child].born;
        let mut fallback = PersonId::NOBODY;
        for _ in 0..if self.fertility.is_uniform { TRIES } else { 4 * TRIES } {
            let id = self.living_person(Sex::Female, mother_born, born);
            let woman = &self.shard.people[id];
            if !id.is_somebody() || self.spoils_a_union(child, id) {
                continue;
            }
            fallback = id;
            // A woman who was once married is taken to have been so at the birth.
            let status = if woman.status.legal() == Marital::Single {
                woman.status
            } else {
                Status::Married
            };
            let wanted = self.fertility.is_uniform
                || self.stream.uniform() < self.fertility.weight(status, woman.parity);
            if wanted && !woman.gave_birth_in(born) {
                break;
            }
        }
        fallback
    }

    /// A founder of the cohort or, as a shard has few of the very old, of one of the next younger.
    #[inline]
    fn living_person(&mut self, sex: Sex, born: Year, child_born: Year) -> PersonId {
        let age = self.age(born);
        let leeway = age.saturating_sub(85).min((child_born - born - 15).max(0) as usize);
        let mut cohorts = self.living[sex].iter().take(age + 1).rev().take(leeway + 1);
        cohorts
            .find(|cohort| !cohort.is_empty())
            .map_or(PersonId::NOBODY, |cohort| cohort[self.stream.below(cohort.len())])
    }

    fn find_father(&mut self, child: PersonId, mother: PersonId, maternity: Maternity) -> PersonId {
        let (ancestry, people) = (&self.parentage.ancestry, &self.shard.people);
        let (born, alive_in) = (people[child].born, maternity.alive_in);
        let fits = |this: &Self, id: PersonId| {
            let man = &this.shard.people[id];
            man.exit_year >= alive_in
                && ancestry.can_be_father(man.born, born, alive_in)
                && !this.spoils_a_union(child, id)
                && !(mother.is_somebody() && this.shard.people.are_close_kin(mother, id))
        };
        let earlier = self.fathers[mother.index()];
        if fits(self, earlier) {
            return earlier;
        }

        let her_age = self.age(maternity.mother_born).min(Age::OLDEST.0 as usize);
        let (least_gap, gaps) = &self.parentage.gaps[her_age];
        let mut cohorts = (0..TRIES)
            .filter_map(|_| gaps.draw(self.stream))
            .map(|gap| maternity.mother_born + -(least_gap + gap as i16));
        let Some(father_born) =
            cohorts.find(|&cohort| ancestry.can_be_father(cohort, born, alive_in))
        else {
            return PersonId::NOBODY;
        };
        let survival = ancestry.survival(Sex::Male, father_born, alive_in);
        // A widow is widowed once over: a later child's other father has the general chance.
        let dead = if earlier.is_somebody() {
            1.0 - survival
        } else {
            self.chance_father_is_dead(mother, 1.0 - survival)
        };
        if self.stream.uniform() < dead {
            let rank = (survival + self.stream.uniform() * (1.0 - survival))
                * ancestry.surviving(Sex::Male, father_born, alive_in);
            return self.ancestor(
                Group::Men,
                father_born,
                ancestry.year_of_death(Sex::Male, father_born, alive_in, rank),
            );
        }
        let woman = &self.shard.people[mother];
        if woman.group == Group::Women && fits(self, woman.partner) {
            return woman.partner;
        }
        for _ in 0..TRIES {
            let man = self.living_person(Sex::Male, father_born, born);
            if fits(self, man) {
                return man;
            }
        }
        PersonId::NOBODY
    }

    /// Among living mothers the dead fathers go to the widows first; the `overall` chance is kept.
    #[inline]
    fn chance_father_is_dead(&self, mother: PersonId, overall: f64) -> f64 {
        let woman = &self.shard.people[mother];
        if !woman.is_present() {
            return overall;
        }
        let widows = self.parentage.widowed_share[self.shard.year.age_of(woman.born)];
        if woman.status.legal() == Marital::Widowed {
            overall / widows
        } else {
            (overall - widows) / (1.0 - widows)
        }
    }

    fn ancestor(&mut self, group: Group, born: Year, died: Year) -> PersonId {
        self.fathers.push(PersonId::NOBODY);
        let person = Person::new(group, Status::Single, born, Entry::Ancestor, born);
        self.shard.people.push(Person { exit: Exit::Death, exit_year: died, ..person })
    }
}
