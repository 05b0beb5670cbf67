//! Mothers and fathers for the founders, living or dead, as `model::ancestry` describes them.
//!
//! A child takes any woman of the mother's cohort who was alive at the birth. So siblings arise
//! by chance, as they do in the simulated years, and a dead woman gets a record only once she
//! is somebody's mother.

use super::births::RelativeFertility;
use super::chance::Stream;
use super::memory;
use super::parentage::{Motherhood, Parentage};
use super::person::{Entry, Exit, NEVER, Person, PersonId};
use super::plan::Plan;
use super::pools::Pool;
use super::shard::Shard;
use crate::demography::{Age, BySex, Group, Marital, Sex, Status, Year};
use crate::model::ancestry::DEEPEST;
use crate::model::births::YOUNGEST_FATHER;

/// The dead get parents too if they would be no older than this, since a parent may then be alive.
pub const OLDEST_ANCESTOR_WITH_PARENTS: Age = Age(84);
const TRIES: usize = 12;
const VERY_OLD: usize = 85;
const NEARLY_EXTINCT: f64 = 0.005;
/// Children are taken so many at a time, so that their parents' records stay in the cache.
const BATCH: usize = 256;

/// What a later child needs to know of the father of its mother's last one.
#[derive(Clone, Copy)]
struct Father {
    id: PersonId,
    born: Year,
    died: Year,
}

const NO_FATHER: Father = Father { id: PersonId::NOBODY, born: Year(0), died: Year(i16::MIN) };

/// A child whose mother's cohort and fate are drawn.
#[derive(Clone, Copy)]
struct Child<'a> {
    id: PersonId,
    born: Year,
    motherhood: &'a Motherhood,
    /// The mother's place in her cohort, the longest-lived first, as a share of the cohort.
    rank: f64,
    /// The first choice, which may be nobody yet.
    mother: PersonId,
    /// The child's partner and the partner's parents: as a parent, any would make a couple close kin.
    in_laws: [PersonId; 3],
}

impl Child<'_> {
    #[inline]
    fn can_have(&self, parent: PersonId) -> bool {
        let [partner, mother, father] = self.in_laws;
        parent.is_somebody() & (parent != partner) & (parent != mother) & (parent != father)
    }

    #[inline]
    fn can_have_father(&self, father: Father) -> bool {
        self.can_have(father.id)
            & (father.died >= self.motherhood.alive_in)
            & (self.born.age_of(father.born) >= YOUNGEST_FATHER)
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
    /// By a mother's id.
    fathers: Vec<Father>,
}

impl Shard {
    pub(super) fn draw_families(&mut self, plan: &Plan, grandparents: bool, stream: &mut Stream) {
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
        let mut cohorts: Vec<_> = Age::living().map(|age| members(age, &|_, _| true)).collect();

        let mut fathers = Vec::with_capacity(2 * self.people.rows().len());
        fathers.resize(self.people.rows().len(), NO_FATHER);
        let mut families = Families {
            parentage: &plan.origins.parentage,
            fertility: RelativeFertility::new(&plan.rates.rules),
            dead_women: vec![Vec::new(); DEEPEST as usize],
            fathers,
            shard: self,
            stream,
            living,
        };
        while cohorts.iter().any(|cohort| !cohort.is_empty()) {
            let known = families.shard.people.rows().len();
            // Oldest first, so that a mother's children come in the order of their births.
            for (age, cohort) in cohorts.iter_mut().enumerate().rev() {
                let born = plan.layout.start_year.cohort_aged(Age(age as i16));
                cohort.chunks(BATCH).for_each(|children| families.find_parents(children, born));
                cohort.clear();
            }
            for (id, ancestor) in (known as u32..).zip(&families.shard.people.rows()[known..]) {
                let age = plan.layout.start_year.age_of(ancestor.born);
                if grandparents && age <= OLDEST_ANCESTOR_WITH_PARENTS {
                    cohorts[age.0 as usize].push(PersonId(id));
                }
            }
        }
    }
}

impl Families<'_> {
    fn age(&self, born: Year) -> usize {
        self.shard.year.age_of(born).0 as usize
    }

    fn find_parents(&mut self, children: &[PersonId], born: Year) {
        let Some((motherhoods, lottery)) = self.parentage.mothers(born) else { return };
        let mut drawn = Vec::with_capacity(children.len());
        for &id in children {
            let motherhood = &motherhoods[lottery.draw(self.stream)];
            let rank = self.stream.uniform() * motherhood.alive_then;
            let mother = if rank < motherhood.alive_now {
                self.living_person(Sex::Female, motherhood.born, born)
            } else {
                *self.dead_woman(motherhood, rank)
            };

            drawn.push(Child {
                id,
                born,
                motherhood,
                rank,
                mother,
                in_laws: [PersonId::NOBODY; 3],
            });
        }
        for place in 0..drawn.len() {
            let (mut child, later) = (drawn[place], &drawn[(place + 6).min(drawn.len() - 1)]);
            [later.id, later.mother].into_iter().for_each(|id| self.shard.people.prefetch(id));
            memory::prefetch(&self.fathers, later.mother.index());
            let partner = self.shard.people[child.id].partner;
            child.in_laws =
                [partner, self.shard.people[partner].mother, self.shard.people[partner].father];
            let is_alive = child.rank < child.motherhood.alive_now;
            let Motherhood { born: her_birth, alive_now, alive_then, .. } = *child.motherhood;
            let mother = if is_alive {
                self.living_mother(&child)
            } else if self.is_missing(Sex::Female, her_birth, alive_now / alive_then) {
                PersonId::NOBODY
            } else {
                self.dead_mother(&child)
            };
            let mut father = self.fathers[mother.index()];
            if !child.can_have_father(father) {
                father =
                    self.new_father(&child, mother, father.id.is_somebody()).unwrap_or(NO_FATHER);
            }
            let person = &mut self.shard.people[child.id];
            (person.mother, person.father) = (mother, father.id);
            if mother.is_somebody() {
                // Children who died before the start leave no mark on the run, so they may be left out.
                let (is_founder, woman) =
                    (self.shard.people[child.id].is_present(), &mut self.shard.people[mother]);
                let parity = woman.parity;
                woman.give_birth(born);
                woman.parity = if is_founder { woman.parity } else { parity };
                self.fathers[mother.index()] = father;
            }
        }
    }

    /// The place of the dead woman of this rank.
    #[inline]
    fn dead_woman(&mut self, motherhood: &Motherhood, rank: f64) -> &mut PersonId {
        let girls = self.parentage.ancestry.girls(motherhood.born) * self.shard.scale;
        let (cohort, place) =
            (self.age(motherhood.born), ((rank - motherhood.alive_now) * girls) as u32 as usize);
        let women = &mut self.dead_women[cohort];
        if women.len() <= place {
            women.resize(place + 1, PersonId::NOBODY);
        }
        &mut women[place]
    }

    #[inline]
    fn dead_mother(&mut self, child: &Child) -> PersonId {
        let &Motherhood { born, alive_in, .. } = child.motherhood;
        let known = *self.dead_woman(child.motherhood, child.rank);
        let woman = &self.shard.people[known];
        if child.can_have(known) & (woman.exit_year >= alive_in) & !woman.gave_birth_in(child.born)
        {
            return known;
        }
        let died = self.parentage.ancestry.year_of_death(Sex::Female, born, alive_in, child.rank);
        let mother = self.ancestor(Group::Women, born, died);
        if !known.is_somebody() {
            *self.dead_woman(child.motherhood, child.rank) = mother;
        }
        mother
    }

    #[inline]
    fn living_mother(&mut self, child: &Child) -> PersonId {
        let (mut id, mut fallback) = (child.mother, PersonId::NOBODY);
        for _ in 0..if self.fertility.is_uniform { TRIES } else { 4 * TRIES } {
            if child.can_have(id) {
                fallback = id;
                let woman = &self.shard.people[id];
                // A woman who was once married is taken to have been so at the birth.
                let status = || {
                    if woman.status.legal() == Marital::Single {
                        woman.status
                    } else {
                        Status::Married
                    }
                };
                let wanted = self.fertility.is_uniform
                    || self.stream.uniform() < self.fertility.weight(status(), woman.parity);
                if wanted && !woman.gave_birth_in(child.born) {
                    break;
                }
            }
            id = self.living_person(Sex::Female, child.motherhood.born, child.born);
        }
        fallback
    }

    /// Whether a cohort, of which the share `survival` should be alive, has nobody in the shard.
    /// Its living parents are then unknown, so its dead must be too, or all the known would be dead.
    #[inline]
    fn is_missing(&self, sex: Sex, born: Year, survival: f64) -> bool {
        let (age, cohorts) = (self.age(born), &self.living[sex]);
        let is_empty = cohorts.get(age).is_some_and(Vec::is_empty);
        is_empty
            && survival > NEARLY_EXTINCT
            && cohorts[age.min(VERY_OLD)..age].iter().all(Vec::is_empty)
    }

    /// A founder of the cohort or, as a shard has few of the very old, of one of the next younger.
    #[inline(always)]
    fn living_person(&mut self, sex: Sex, born: Year, child_born: Year) -> PersonId {
        let (age, cohorts) = (self.age(born), &self.living[sex]);
        let cohort = cohorts.get(age).filter(|cohort| !cohort.is_empty()).or_else(|| {
            let leeway = age.saturating_sub(VERY_OLD).min((child_born - born - 15).max(0) as usize);
            cohorts.iter().take(age).rev().take(leeway).find(|cohort| !cohort.is_empty())
        });
        cohort.map_or(PersonId::NOBODY, |cohort| cohort[self.stream.below(cohort.len())])
    }

    fn new_father(&mut self, child: &Child, mother: PersonId, is_second: bool) -> Option<Father> {
        let (parentage, alive_in) = (self.parentage, child.motherhood.alive_in);
        let ancestry = &parentage.ancestry;
        let mut cohorts =
            (0..TRIES).map_while(|_| parentage.partner_born(child.motherhood.born, self.stream));
        let born = cohorts.find(|&born| ancestry.can_be_father(born, child.born, alive_in))?;
        let then = ancestry.surviving(Sex::Male, born, alive_in);
        let now = ancestry.surviving(Sex::Male, born, self.shard.year);
        if self.is_missing(Sex::Male, born, now / then) {
            return None;
        }
        // A widow is widowed once over: a later child's other father has the general chance.
        let general = 1.0 - now / then;
        let dead = if is_second { general } else { self.chance_father_is_dead(mother, general) };
        if self.stream.uniform() < dead {
            let died = ancestry.year_of_death(
                Sex::Male,
                born,
                alive_in,
                now + self.stream.uniform() * (then - now),
            );
            return Some(Father { id: self.ancestor(Group::Men, born, died), born, died });
        }
        let woman = &self.shard.people[mother];
        let husband = Father {
            id: woman.partner,
            born: woman.born + -i16::from(woman.partner_older_by),
            died: NEVER,
        };
        if (woman.group == Group::Women) & child.can_have_father(husband) {
            return Some(husband);
        }
        (0..TRIES).find_map(|_| {
            let id = self.living_person(Sex::Male, born, child.born);
            let man = Father { id, born: self.shard.people[id].born, died: NEVER };
            let are_kin = mother.is_somebody() && self.shard.people.are_close_kin(mother, id);
            (child.can_have_father(man) && !are_kin).then_some(man)
        })
    }

    /// Among living mothers the dead fathers go to the widows first; the `general` chance is kept.
    #[inline]
    fn chance_father_is_dead(&self, mother: PersonId, general: f64) -> f64 {
        let woman = &self.shard.people[mother];
        if !woman.is_present() {
            return general;
        }
        let widows = self.parentage.widowed_share[self.shard.year.age_of(woman.born)];
        if woman.status.legal() == Marital::Widowed {
            general / widows
        } else {
            (general - widows) / (1.0 - widows)
        }
    }

    #[inline]
    fn ancestor(&mut self, group: Group, born: Year, died: Year) -> PersonId {
        self.fathers.push(NO_FATHER);
        let person = Person::new(group, Status::Single, born, Entry::Ancestor, born);
        self.shard.people.push(Person { exit: Exit::Death, exit_year: died, ..person })
    }
}
