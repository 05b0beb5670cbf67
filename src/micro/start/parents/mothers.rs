//! The mothers of the children who were born in one year.

use super::parentage::Motherhood;
use super::paternity::{Fathers, TRIES, Widowhood};
use super::search::{Death, Search};
use super::women::Woman;
use crate::demography::SexClass;
use crate::micro::risks::FathersAges;
use crate::micro::sampling::{Rounding, below, memory};
use crate::micro::store::{Childbearing, PersonId};
use std::hint::select_unpredictable;

impl Search<'_> {
    /// Shares out so many children among the mothers' cohorts and fates.
    pub(super) fn find_mothers(&mut self, children: usize) {
        self.runs.clear();
        let (mut rounding, mut end) = (Rounding::new(self.stream), 0);
        // Each child's random word becomes the index of its mother.
        let mut mothers = self.stream.words(children);
        self.dead.clear(children);
        let parents = self.parentage.parents(self.year);
        for motherhood in &parents.mothers {
            let survival = motherhood.alive_now / motherhood.alive_then;
            for (is_alive, share) in [(true, survival), (false, 1.0 - survival)] {
                let start = end;
                end =
                    children.min(start + rounding.next(children as f64 * motherhood.share * share));
                if start < end {
                    let mothers = &mut mothers[start..end];
                    let widowhood = match is_alive {
                        true => self.pick_living(mothers, motherhood),
                        false => self.pick_dead(mothers, motherhood),
                    };
                    self.runs.push((
                        start..end,
                        Fathers::new(
                            self.parentage,
                            [self.state.year, self.year],
                            parents,
                            motherhood,
                            widowhood,
                        ),
                    ));
                }
            }
        }
        self.add_dead(SexClass::Women);
        self.mothers = mothers;
    }

    #[inline(never)]
    fn pick_living(&mut self, mothers: &mut [u32], motherhood: &Motherhood) -> Widowhood {
        let Some(age) = self.living_women.for_parent(motherhood.born, self.year) else {
            return self.pick_unknown(mothers);
        };
        let (cohort, birth) =
            (self.women.living(age, self.state, self.founders), self.years_ago(self.year));
        let (women, sampler) = (&mut self.women.all[..], &mut self.women.sampler);
        for mother in mothers.iter_mut() {
            *mother = (cohort.start + below(*mother, cohort.len())) as u32;
            memory::prefetch(women, *mother as usize);
        }
        if let Some(years) = &self.parentage.relative_fertility {
            let her_age = self.year.age_of(motherhood.born);
            let relative = &years[self.state.year.age_of(self.year).0 as usize];
            let relative =
                relative.at(self.year, her_age, her_age + (motherhood.alive_in - self.year));
            let (births, sizes) =
                (&self.state.people.traits.childbearing, (mothers.len(), cohort.len()));
            sampler.begin(sizes, her_age, Some(relative.ceiling()), self.stream);
            sampler.weights.extend(sampler.items.iter().map(|&place| {
                let woman = &women[cohort.start + place as usize];
                // An ancestor may be older than the children whom she has had so far.
                let latest_birth = births[woman.id].latest_birth.min(self.year + -1);
                let latest_birth =
                    if woman.latest_birth == birth { self.year } else { latest_birth };
                relative.of(
                    woman.status_at_births(),
                    Childbearing { latest_birth, ..births[woman.id] },
                    FathersAges::NO_PARTNER,
                )
            }));
            for (&place, mother) in
                sampler.sample(mothers.len(), self.stream).iter().zip(&mut *mothers)
            {
                *mother = (cohort.start + place as usize) as u32;
            }
        }
        for mother in mothers {
            if women[*mother as usize].latest_birth == birth {
                // The last who is tried has the child if all have had one that year.
                for _ in 1..TRIES {
                    *mother = (cohort.start + self.stream.below(cohort.len())) as u32;
                    if women[*mother as usize].latest_birth != birth {
                        break;
                    }
                }
            }
            women[*mother as usize].latest_birth = birth;
        }
        Widowhood::new(self.parentage.widowed_share[age])
    }

    #[inline(never)]
    fn pick_dead(&mut self, mothers: &mut [u32], motherhood: &Motherhood) -> Widowhood {
        let &Motherhood { born, alive_in, alive_then, alive_now, girls, .. } = motherhood;
        if self.living_women.is_missing(born, || alive_now / alive_then) {
            return self.pick_unknown(mothers);
        }
        // A random word picks a place among the women who have died since the birth. Their
        // expected number is not whole, so the last place is shared with some who died before it.
        let (girls, share_of_word) =
            (girls * self.state.scale, (alive_then - alive_now) / 4_294_967_296.0);
        let cohort =
            self.women.dead(self.state.year.age_of(born), ((1.0 - alive_now) * girls) as usize + 2);
        let places = ((alive_then - alive_now) * girls * 65_536.0) as u64;
        let place_of =
            |word: u32| cohort.start + ((u128::from(word) * u128::from(places)) >> 48) as usize;
        let (last, birth, people) =
            (place_of(u32::MAX), self.years_ago(self.year), &self.state.people);
        mothers.iter().for_each(|&word| memory::prefetch(&self.women.all, place_of(word)));
        for mother in mothers {
            let (mut word, mut place) = (*mother, place_of(*mother));
            if place == last || self.women.all[place].latest_birth == birth {
                // As among the living, a woman who has another child that year is passed over.
                for _ in 1..TRIES {
                    if self.women.all[place].latest_birth != birth {
                        break;
                    }
                    word = self.stream.word();
                    place = place_of(word);
                }
                let Woman { id, latest_birth, .. } = self.women.all[place];
                if latest_birth == birth || (place == last && people.fates[id].died() < alive_in) {
                    place = self.women.add(1).start;
                }
            }
            let (woman, next) = (
                &mut self.women.all[place],
                PersonId((people.rows() + self.dead.all().len()) as u32),
            );
            let is_new = !woman.id.is_somebody();
            woman.id = select_unpredictable(is_new, next, woman.id);
            woman.latest_birth = birth;
            self.dead.add_if(
                is_new,
                Death {
                    born,
                    alive_in,
                    rank: (alive_now + f64::from(word) * share_of_word) as f32,
                },
            );
            *mother = place as u32;
        }
        Widowhood::UNKNOWN
    }

    #[cold]
    fn pick_unknown(&mut self, mothers: &mut [u32]) -> Widowhood {
        let nobodies = self.women.add(mothers.len());
        mothers.iter_mut().zip(nobodies).for_each(|(mother, place)| *mother = place as u32);
        Widowhood::UNKNOWN
    }
}
