//! Mothers and fathers for the founders, living or dead, as `model::ancestry` describes them.
//!
//! A child takes any woman of the mother's cohort who was alive at the birth. So siblings arise
//! by chance, as they do in the simulated years, and a dead woman gets a record only once she
//! is somebody's mother.

mod cohorts;
mod fathers;
mod in_laws;
mod mothers;
mod parentage;

pub use parentage::Parentage;

use super::chance::{Rounding, Stream, below};
use super::person::PersonId;
use super::plan::Plan;
use super::shard::Shard;
use crate::demography::{Age, Group, Status, Year};
use crate::model::ancestry::DEEPEST;
use cohorts::Cohorts;
use fathers::Fathers;
use std::ops::Range;

/// The dead get parents too if they would be no older than this, since a parent may then be alive.
pub const OLDEST_ANCESTOR_WITH_PARENTS: Age = Age(84);
const TRIES: usize = 12;

/// A possible mother, living or dead, in a quarter of a cache line. Her dates are in years before
/// the start.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(16))]
struct Woman {
    id: PersonId,
    /// Her male partner at the start, if she has one.
    husband: PersonId,
    /// The father of her latest child.
    father: PersonId,
    /// 0 for the living, and [`LONG_AGO`] for nobody.
    father_died: u8,
    /// 0 without a husband.
    husband_born: u8,
    latest_birth: u8,
    status: Status,
}

const LONG_AGO: u8 = u8::MAX;

impl Woman {
    fn new(id: PersonId, status: Status) -> Self {
        let nobody = PersonId::NOBODY;
        Self {
            id,
            husband: nobody,
            father: nobody,
            father_died: LONG_AGO,
            husband_born: 0,
            latest_birth: LONG_AGO,
            status,
        }
    }
}

/// Memory that is kept from shard to shard.
#[derive(Debug, Default)]
pub struct Women {
    /// By age at the start.
    living: Vec<Vec<Woman>>,
    /// By years between birth and start.
    dead: Vec<DeadWomen>,
}

/// The women of one cohort who died before the start.
#[derive(Debug, Default)]
struct DeadWomen {
    mothers: Vec<Woman>,
    /// One for each woman, the latest to die first: her index in `mothers`, or [`CHILDLESS`].
    places: Vec<u32>,
}

const CHILDLESS: u32 = u32::MAX;

/// The search for the parents of one cohort.
struct Search<'a> {
    shard: &'a mut Shard,
    parentage: &'a Parentage,
    stream: &'a mut Stream,
    living_women: &'a Cohorts,
    living_men: &'a Cohorts,
    /// Their ids, by age.
    unpartnered_men: &'a [Range<u32>],
    year: Year,
    /// Children who died before the start leave no mark on the run, so that they may be left out.
    are_founders: bool,
}

impl Shard {
    pub(super) fn draw_families(
        &mut self,
        plan: &Plan,
        unpartnered_men: &[Range<u32>],
        grandparents: bool,
        stream: &mut Stream,
    ) {
        let mut women = std::mem::take(&mut self.possible_mothers);
        women.clear();
        let men = self.categories.only(|category| category.group() == Group::Men);
        let [living_women, living_men] = [self.women(), men].map(|of| Cohorts::new(self, of));
        let mut find_parents = |shard: &mut Shard,
                                children: &mut [PersonId],
                                age,
                                are_founders,
                                stream: &mut Stream| {
            let (year, parentage) = (shard.year.cohort_aged(age), &plan.origins.parentage);
            let (living_women, living_men) = (&living_women, &living_men);
            Search {
                shard,
                parentage,
                stream,
                living_women,
                living_men,
                unpartnered_men,
                year,
                are_founders,
            }
            .find_parents(children, &mut women);
        };

        let mut known = self.people.rows();
        // Oldest first, so that a mother's children come in the order of their births.
        for age in Age::living().rev() {
            let mut founders = Vec::with_capacity(known / 32);
            for pool in self.categories.map(|category| self.pool(category, age)) {
                founders.extend(self.pools.members(pool).iter().map(|founder| founder.id));
            }
            find_parents(self, &mut founders, age, true, stream);
        }
        self.part_close_kin(stream);

        while grandparents && known < self.people.rows() {
            let mut cohorts = vec![Vec::new(); OLDEST_ANCESTOR_WITH_PARENTS.0 as usize + 1];
            for id in (known as u32..self.people.rows() as u32).map(PersonId) {
                let age = self.year.age_of(self.people.origins[id].born);
                cohorts.get_mut(age.0 as usize).into_iter().for_each(|cohort| cohort.push(id));
            }
            known = self.people.rows();
            for (age, ancestors) in cohorts.iter_mut().enumerate().rev() {
                find_parents(self, ancestors, Age(age as i16), false, stream);
            }
        }
        self.possible_mothers = women;
    }
}

impl Women {
    fn clear(&mut self) {
        self.living.resize_with(Age::living().count(), Vec::new);
        self.living.iter_mut().for_each(Vec::clear);
        self.dead.resize_with(DEEPEST as usize, DeadWomen::default);
        for DeadWomen { mothers, places } in &mut self.dead {
            mothers.clear();
            places.clear();
        }
    }

    /// Listed when they are first needed, so that they are in the cache then.
    fn living(&mut self, age: Age, shard: &Shard) -> &mut [Woman] {
        let women = &mut self.living[age.0 as usize];
        let unlisted = women.is_empty();
        for category in shard.women().filter(|_| unlisted) {
            let members = shard.pools.members(shard.pool(category, age)).iter();
            let woman = |id| Woman::new(id, category.status());
            if category.has_husband() {
                women.extend(members.map(|wife| Woman {
                    husband: shard.pools[wife.partner].id,
                    husband_born: wife.partner.pool().age(shard.year).slot() as u8,
                    ..woman(wife.id)
                }));
            } else {
                women.extend(members.map(|member| woman(member.id)));
            }
        }
        women
    }
}

impl Search<'_> {
    /// Shares out the children, in a random order, among the mothers' cohorts and fates.
    fn find_parents(&mut self, children: &mut [PersonId], women: &mut Women) {
        let words = self.stream.words(2 * children.len());
        let (for_order, for_mothers) = words.split_at(children.len());
        for (last, &word) in for_order.iter().enumerate() {
            children.swap(last, below(word, last + 1));
        }
        let (mut rounding, mut end) = (Rounding::new(self.stream), 0);
        let mut next = |share: f64| {
            let start = end;
            end = (start + rounding.next(children.len() as f64 * share)).min(children.len());
            (&children[start..end], &for_mothers[start..])
        };
        let parents = self.parentage.parents(self.year);
        for motherhood in &parents.mothers {
            let survival = motherhood.alive_now / motherhood.alive_then;
            let [of_living, of_dead] =
                [survival, 1.0 - survival].map(|share| next(motherhood.share * share));
            let fathers = Fathers::new(self, parents, motherhood);
            if !of_living.0.is_empty() {
                self.give_living_mothers(of_living, motherhood, &fathers, women);
            }
            if !of_dead.0.is_empty() {
                self.give_dead_mothers(of_dead, motherhood, &fathers, women);
            }
        }
    }

    /// A year as [`Woman`] holds it.
    #[inline(always)]
    fn years_ago(&self, year: Year) -> u8 {
        (self.shard.year - year) as u8
    }
}
