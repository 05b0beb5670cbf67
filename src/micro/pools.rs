//! The living, in one list for each cohort, group and status. Nobody needs ageing, and a census
//! is the lists' lengths. Partners hold each other's seats.

use super::chance::{Stream, below};
use super::memory;
use super::person::PersonId;
use super::pool::{
    Categories, Category, LARGEST_POOL, POOLS, Pool, RING, Seat, by_age, in_order_of_age,
};
use super::sieve::{Hazards, Sieve};
use crate::demography::{Age, ByAge, Census, Year};
use std::hint::select_unpredictable;
use std::ops::Index;

/// A run is refused beforehand if it is expected to come near the limit, so only chance can pass it.
const OVERGROWN: &str =
    "over a million people of one age, sex and status in a shard: use an earlier --to";

#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(8))]
pub struct Member {
    pub id: PersonId,
    /// Means nothing in a pool of the unpartnered.
    pub partner: Seat,
}

/// A member who is still in the pool.
#[derive(Clone, Copy)]
pub struct Chosen<'a> {
    pub seat: Seat,
    pub member: &'a Member,
}

impl Default for Chosen<'_> {
    fn default() -> Self {
        Self { seat: Seat::FIRST, member: &Member { id: PersonId::NOBODY, partner: Seat::FIRST } }
    }
}

/// Someone between two pools, with the one just left or the one to be entered.
#[derive(Clone, Copy, Debug, Default)]
pub struct Taken {
    pub id: PersonId,
    pub pool: Pool,
}

#[derive(Clone, Debug)]
pub struct Pools([Vec<Member>; POOLS]);

impl Default for Pools {
    fn default() -> Self {
        Self([const { Vec::new() }; POOLS])
    }
}

impl Index<Seat> for Pools {
    type Output = Member;
    #[inline]
    fn index(&self, seat: Seat) -> &Member {
        &self.members(seat.pool())[seat.place()]
    }
}

impl Pools {
    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(Vec::clear);
    }

    #[inline]
    pub fn members(&self, pool: Pool) -> &[Member] {
        &self.0[pool.index()]
    }

    #[inline]
    pub fn size(&self, pool: Pool) -> usize {
        self.members(pool).len()
    }

    /// The sizes of a category's pools, by age on 1 January of `year`.
    #[inline]
    pub fn sizes<T: Copy + Default + From<u32>>(&self, category: Category, year: Year) -> ByAge<T> {
        let cohorts = &self.0.as_chunks::<RING>().0[category.index()];
        by_age(cohorts, year, |members| T::from(members.len() as u32))
    }

    /// Replaces the rows of `categories` in a census.
    pub fn count(&self, categories: Categories, year: Year, census: &mut Census) {
        for category in categories {
            let row = &mut census[(category.group(), category.status())];
            let cohorts = &self.0.as_chunks::<RING>().0[category.index()];
            if category.is_second_spouse() {
                in_order_of_age(cohorts, year, row, |firsts, pool| {
                    *firsts += f64::from(pool.len() as i32)
                });
            } else {
                in_order_of_age(cohorts, year, row, |people, pool| {
                    *people = f64::from(pool.len() as i32)
                });
            }
        }
    }

    /// Every seat of a cohort in some categories.
    pub fn seats(&self, categories: Categories, born: Year) -> impl Iterator<Item = Seat> {
        let pools = categories.map(move |category| category.pool(born));
        pools.flat_map(|pool| (0..self.size(pool)).map(move |place| pool.seat(place)))
    }

    #[inline(always)]
    pub fn prefetch(&self, seat: Seat) {
        memory::prefetch(self.members(seat.pool()), seat.place());
    }

    /// The member in `seat`, who is not read yet, but is on the way.
    #[inline(always)]
    pub fn fetch(&self, seat: Seat) -> &Member {
        self.prefetch(seat);
        &self[seat]
    }

    pub fn chosen(&self, seat: Seat) -> Chosen<'_> {
        Chosen { seat, member: &self[seat] }
    }

    /// Adds someone without a partner.
    #[inline(always)]
    pub fn add(&mut self, Taken { id, pool }: Taken) {
        assert!(self.size(pool) < LARGEST_POOL, "{OVERGROWN}");
        self.0[pool.index()].push(Member { id, partner: Seat::default() });
    }

    /// Takes out someone without a partner, whose place the last member takes.
    #[inline(always)]
    pub fn take(&mut self, seat: Seat) -> Taken {
        Taken { id: self.0[seat.pool().index()].swap_remove(seat.place()).id, pool: seat.pool() }
    }

    /// Adds people without partners.
    #[inline(always)]
    pub fn add_all(&mut self, pool: Pool, ids: impl Iterator<Item = PersonId>) {
        self.0[pool.index()].extend(ids.map(|id| Member { id, partner: Seat::default() }));
        assert!(self.size(pool) <= LARGEST_POOL, "{OVERGROWN}");
    }

    /// The two pools are different ones.
    #[inline(always)]
    fn both(&mut self, pools: [Pool; 2]) -> [&mut Vec<Member>; 2] {
        self.0.get_disjoint_mut(pools.map(Pool::index)).expect("partners never share a pool")
    }

    #[inline(always)]
    pub fn add_couple(&mut self, [one, other]: [Taken; 2]) {
        let [ones, others] = self.both([one.pool, other.pool]);
        let places = [ones.len(), others.len()];
        assert!((places[0] | places[1]) < LARGEST_POOL, "{OVERGROWN}");
        ones.push(Member { id: one.id, partner: other.pool.seat(places[1]) });
        others.push(Member { id: other.id, partner: one.pool.seat(places[0]) });
    }

    /// Takes out the member in `seat`, and their partner.
    #[inline(always)]
    pub fn take_couple(&mut self, seat: Seat) -> [Taken; 2] {
        let pools = &mut self.0;
        let mut take = |seat: Seat| {
            let members = &mut pools[seat.pool().index()];
            let moved = (seat.place() + 1 < members.len()).then(|| members[members.len() - 1]);
            let member = members.swap_remove(seat.place());
            if let Some(Member { partner, .. }) = moved {
                pools[partner.pool().index()][partner.place()].partner = seat;
            }
            (Taken { id: member.id, pool: seat.pool() }, member.partner)
        };
        let (one, partner) = take(seat);
        [one, take(partner).0]
    }

    /// Gives each member of `categories` an independent chance, and returns the seats of those
    /// chosen. Within a pool they fall, so that taking one out leaves the rest where they are.
    pub fn sift<'a>(
        &self,
        categories: Categories,
        year: Year,
        chances: impl Fn(Category) -> &'a ByAge,
        stream: &mut Stream,
    ) -> Vec<Seat> {
        let mut sieve = Sieve::new(stream);
        for category in categories {
            self.sift_category(category, year, chances(category), &mut sieve, |chosen| chosen.seat);
        }
        sieve.finish()
    }

    /// Starts fetching the members chosen, too, for the pass that follows.
    #[inline(never)]
    pub fn sift_category<'a, T: Copy + Default>(
        &'a self,
        category: Category,
        year: Year,
        chances: &ByAge,
        sieve: &mut Sieve<T>,
        note: impl Fn(Chosen<'a>) -> T,
    ) {
        let hazards = Hazards::new(chances);
        for age in chances.span().map(Age::from_slot) {
            let pool = category.pool(year.cohort_aged(age));
            let members = self.members(pool);
            sieve.sift(members.len(), hazards.at(age), |place| {
                memory::prefetch(members, place);
                note(Chosen { seat: pool.seat(place), member: &members[place] })
            });
        }
    }

    /// Any one member of a cohort in some categories, each as likely as another.
    #[inline]
    pub fn pick(&self, categories: Categories, born: Year, word: u32) -> Option<Seat> {
        let pools = categories.map(|category| category.pool(born));
        self.nth(pools.clone(), below(word, pools.map(|pool| self.size(pool)).sum()))
    }

    /// So many different members of a cohort in some categories, or all of them, in falling seats.
    pub fn sample(
        &self,
        categories: Categories,
        born: Year,
        wanted: usize,
        stream: &mut Stream,
    ) -> Vec<Seat> {
        if wanted == 0 {
            return Vec::new();
        }
        let pools = categories.map(|category| category.pool(born));
        let places = stream.distinct(wanted, pools.clone().map(|pool| self.size(pool)).sum());
        let mut seats: Vec<_> = places.filter_map(|place| self.nth(pools.clone(), place)).collect();
        seats.sort_unstable_by(|a, b| b.cmp(a));
        seats
    }

    #[inline]
    fn nth(&self, mut pools: impl Iterator<Item = Pool>, mut place: usize) -> Option<Seat> {
        pools.find_map(|pool| {
            let seat = (place < self.size(pool)).then(|| pool.seat(place));
            place = place.wrapping_sub(self.size(pool));
            seat
        })
    }

    /// As [`Pools::pick`], without a branch, among the pools of `N` statuses from `first` on.
    #[inline(always)]
    pub fn pick_from<const N: usize>(&self, first: Pool, word: u32) -> Option<&Member> {
        let pools: [_; N] = std::array::from_fn(|status| self.members(first.later(status)));
        let point = below(word, pools.iter().map(|members| members.len()).sum());
        let (mut found, mut passed) = ((pools[0], point), 0);
        for pair in pools.windows(2) {
            passed += pair[0].len();
            found =
                select_unpredictable(point >= passed, (pair[1], point.wrapping_sub(passed)), found);
        }
        memory::prefetch(found.0, found.1);
        found.0.get(found.1)
    }
}
