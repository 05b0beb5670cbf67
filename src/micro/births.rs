//! Births: who has the children, and which of them die before the year ends.

use super::chance::{Rounding, Stream, those_marked};
use super::mothers::Mothers;
use super::person::{Entry, Exit, Origin, PersonId};
use super::plan::Plan;
use super::pool::{Categories, Category, Pool};
use super::shard::Shard;
use super::sieve::{Sieve, hazard_of};
use crate::demography::{Age, Marital, Sex, Status};
use crate::model::{Half, Targets, births};
use crate::rates::Mortality;
use std::ops::Range;

impl Shard {
    pub(super) fn births(
        &mut self,
        plan: &Plan,
        half: Half,
        targets: Option<&Targets>,
        stream: &mut Stream,
    ) {
        let index = plan.layout.index_of(self.year);
        let (year_plan, rates) = (&plan.years[index], &plan.rates.years[index]);
        let aligned = targets.map(|targets| self.aligned_mothers(targets, half, stream));
        let (women, pools) = (self.women(), &*self.pools);
        let chosen = match aligned {
            Some(seats) => seats.into_iter().map(|seat| pools.chosen(seat)).collect(),
            None => {
                let (chances, mut sieve) =
                    (&year_plan.birth_chances[half as usize], Sieve::new(stream));
                for category in women {
                    pools.sift_category(category, self.year, chances, &mut sieve, |woman| woman);
                }
                sieve.finish()
            }
        };
        self.childbearing.this_years_mothers.make_room_for(self.people.rows());
        let mothers = Mothers::new(
            &chosen,
            pools,
            (women, self.year),
            &mut self.childbearing,
            &mut self.events,
            stream,
        );
        let parents = self.with_fathers(mothers, stream);

        let shares = births::group_shares(&rates.fertility, &plan.rates.rules);
        let newborn = self.add_children(&parents, shares, stream);
        self.deaths_of_newborn(&newborn, &rates.mortality, targets.is_some(), stream);
    }

    pub(super) fn women(&self) -> Categories {
        self.categories.only(|category| category.group().sex() == Sex::Female)
    }

    /// Returns the children's places in the pool of each group.
    #[inline(never)]
    fn add_children(
        &mut self,
        parents: &[[PersonId; 2]],
        group_shares: [f64; 4],
        stream: &mut Stream,
    ) -> Vec<(Pool, Range<usize>)> {
        let (year, groups) = (self.year, self.ledger.layout.groups());
        let origin = |group| Origin::new(year, group, Entry::Birth, year, Marital::Single);
        let ids = self.people.extend(std::iter::repeat_n(origin(groups[0]), parents.len()));
        self.people.parents.rows_mut(ids.clone()).copy_from_slice(parents);

        stream.fall_in_step();
        // Each group has a stretch of the random words, and the last has the rest.
        let (words, mut start, mut newborn) = (stream.words(parents.len()), 0, Vec::new());
        for (&group, share) in groups.iter().zip(group_shares) {
            let is_last = groups.last() == Some(&group);
            let width = if is_last { 1 << 32 } else { (share * 4_294_967_296.0) as u64 };
            let is_in = |word: u32| u64::from(word).wrapping_sub(start) < width;
            let children = ids.clone().zip(&words).map(|(id, &word)| (PersonId(id), is_in(word)));
            let children = those_marked(children);
            if group != groups[0] {
                let (origins, origin) = (&mut self.people.origins, origin(group));
                children.iter().for_each(|&child| origins[child] = origin);
            }
            let pool = Category::new(group, Status::Single).pool(year);
            let earlier = self.pools.size(pool);
            self.pools.add_all(pool, children.into_iter());
            newborn.push((pool, earlier..self.pools.size(pool)));
            start += width;
        }
        newborn
    }

    fn deaths_of_newborn(
        &mut self,
        newborn: &[(Pool, Range<usize>)],
        mortality: &Mortality,
        aligned: bool,
        stream: &mut Stream,
    ) {
        let chance =
            |pool: &Pool| mortality.probability[pool.category().group().sex()][Age::NEWBORN];
        if aligned {
            let (mut rounding, mut seats) = (Rounding::new(stream), Vec::new());
            for (pool, places) in newborn {
                let dying = stream
                    .distinct(rounding.next(places.len() as f64 * chance(pool)), places.len());
                seats.extend(dying.map(|place| pool.seat(places.start + place)));
            }
            return self.remove(&seats, Exit::Death);
        }
        let mut sieve = Sieve::new(stream);
        for (pool, places) in newborn {
            let hazard = hazard_of(chance(pool));
            sieve.sift(places.len(), [hazard, 1.0 / hazard], |place| {
                pool.seat(places.start + place)
            });
        }
        self.remove_unpartnered(&sieve.finish(), Exit::Death);
    }
}
