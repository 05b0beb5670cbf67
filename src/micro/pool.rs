//! The names of pools and of the places in them, packed into words so that an event finds a
//! person's cohort, group and status without reading anything.

use crate::demography::{Age, ByAge, Group, Market, Status, Year};
use crate::model::Layout;

/// More cohorts than are ever alive, so that a new cohort takes over the pools of an extinct one.
pub const RING: usize = 128;
const GROUPS: usize = Group::ALL.len();
/// The seven statuses, and [`SECOND_SPOUSE`].
const RANKS: usize = 8;
/// The rank of the second partner in a same-sex marriage. So two partners never share a pool.
const SECOND_SPOUSE: u32 = 7;
pub const POOLS: usize = RANKS * GROUPS * RING;

const PLACE_BITS: u32 = 20;
/// The most members that a pool can have.
pub const LARGEST_POOL: usize = 1 << PLACE_BITS;

/// A cohort's place in the ring. It rises with age.
#[inline]
pub fn ring(born: Year) -> usize {
    born.0.wrapping_neg() as usize % RING
}

/// The pools of one group and status, one for each cohort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Category(u32);

impl Category {
    #[inline]
    pub fn new(group: Group, status: Status) -> Self {
        Self(status as u32 * GROUPS as u32 + group as u32)
    }

    /// Where the first (0) or second (1) partners of a market's couples are.
    #[inline]
    pub fn of_partner(market: Market, side: usize, status: Status) -> Self {
        let group = market.sides()[side];
        if side == 1 && market != Market::OppositeSex {
            Self(SECOND_SPOUSE * GROUPS as u32 + group as u32)
        } else {
            Self::new(group, status)
        }
    }

    #[inline]
    pub fn group(self) -> Group {
        Group::ALL[self.0 as usize % GROUPS]
    }

    #[inline]
    fn rank(self) -> usize {
        self.0 as usize / GROUPS % RANKS
    }

    #[inline]
    pub fn status(self) -> Status {
        *Status::ALL.get(self.rank()).unwrap_or(&Status::Married)
    }

    #[inline]
    pub fn is_married(self) -> bool {
        // Of the ranks, only `Status::Married` and `SECOND_SPOUSE` end in these two bits.
        self.rank() & 3 == 3
    }

    /// 0 for a couple's first partner, 1 for its second, and `None` without a partner.
    #[inline]
    pub fn side(self) -> Option<usize> {
        let is_second = self.group() == Group::Women || self.is_second_spouse();
        self.status().has_partner().then_some(usize::from(is_second))
    }

    /// Whether another category, earlier in a set, has the same group and status.
    #[inline]
    pub fn is_second_spouse(self) -> bool {
        self.rank() == SECOND_SPOUSE as usize
    }

    /// Whether these are women with a male partner.
    #[inline]
    pub fn has_husband(self) -> bool {
        (self.group() == Group::Women) & (self.rank() >= Status::Married as usize)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize % (RANKS * GROUPS)
    }

    #[inline]
    pub fn pool(self, born: Year) -> Pool {
        Pool(self.0 * RING as u32 + ring(born) as u32)
    }
}

/// A set of categories.
#[derive(Clone, Copy, Debug)]
pub struct Categories(u32);

impl Categories {
    /// Those that a scenario has.
    pub fn of(layout: &Layout) -> Self {
        let groups = layout.groups().iter();
        let firsts = groups.flat_map(|&g| layout.statuses().iter().map(move |&s| (g, s)));
        let firsts = firsts.filter(|&(group, status)| {
            group.market() == Market::OppositeSex || status <= Status::Married
        });
        let seconds = layout.groups().iter().map(|group| group.market());
        let seconds = seconds.map(|market| Category::of_partner(market, 1, Status::Married));
        let all = firsts.map(|(group, status)| Category::new(group, status)).chain(seconds);
        Self(all.fold(0, |set, category| set | 1 << category.0))
    }

    #[inline]
    pub fn only(self, keep: impl Fn(Category) -> bool) -> Self {
        Self(self.fold(0, |set, category| set | u32::from(keep(category)) << category.0))
    }
}

impl Iterator for Categories {
    type Item = Category;

    #[inline]
    fn next(&mut self) -> Option<Category> {
        let next = (self.0 != 0).then(|| Category(self.0.trailing_zeros()));
        self.0 &= self.0.wrapping_sub(1);
        next
    }
}

/// The living of one cohort in one [`Category`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pool(u32);

impl Pool {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize % POOLS
    }

    #[inline]
    pub fn ring(self) -> usize {
        self.0 as usize % RING
    }

    #[inline]
    pub fn category(self) -> Category {
        Category(self.0 / RING as u32)
    }

    /// The members' age on 1 January of `year`.
    #[inline]
    pub fn age(self, year: Year) -> Age {
        Age::from_slot((self.0 as usize).wrapping_add(year.0 as usize) % RING)
    }

    /// The members' birth year, given any `year` of their lives.
    #[inline]
    pub fn born(self, year: Year) -> Year {
        year.cohort_aged(self.age(year))
    }

    /// The same cohort in another category.
    #[inline]
    pub fn of(self, category: Category) -> Pool {
        Pool(category.0 * RING as u32 + self.ring() as u32)
    }

    /// The same cohort and group, so many places on in `Status::ALL`.
    #[inline]
    pub fn later(self, statuses: usize) -> Pool {
        Pool(self.0 + (statuses * GROUPS * RING) as u32)
    }

    #[inline]
    pub fn seat(self, place: usize) -> Seat {
        debug_assert!(place < LARGEST_POOL);
        Seat(self.0 << PLACE_BITS | place as u32)
    }
}

/// Where the people of each category go when an event changes their status.
pub struct Transition([Category; RANKS * GROUPS]);

impl Transition {
    pub fn new(from: Categories, to: impl Fn(Category) -> Category) -> Self {
        let mut next = [Category(0); RANKS * GROUPS];
        from.for_each(|category| next[category.index()] = to(category));
        Self(next)
    }

    #[inline]
    pub fn of(&self, pool: Pool) -> Pool {
        pool.of(self.0[pool.category().index()])
    }
}

/// A pool, and a place in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Seat(u32);

impl Seat {
    pub const FIRST: Seat = Seat(0);

    #[inline]
    pub fn pool(self) -> Pool {
        Pool(self.0 >> PLACE_BITS)
    }

    #[inline]
    pub fn place(self) -> usize {
        self.0 as usize % LARGEST_POOL
    }
}

/// Values in the order of the ring, put in the order of age on 1 January of `year`.
#[inline]
pub fn by_age<T, U: Copy + Default>(
    cohorts: &[T; RING],
    year: Year,
    value: impl Fn(&T) -> U,
) -> ByAge<U> {
    let mut ages = ByAge::default();
    in_order_of_age(cohorts, year, &mut ages, |age, cohort| *age = value(cohort));
    ages
}

/// Likewise into `ages`, by way of `update`.
#[inline(always)]
pub fn in_order_of_age<T, U>(
    cohorts: &[T; RING],
    year: Year,
    ages: &mut ByAge<U>,
    update: impl Fn(&mut U, &T),
) {
    let (older, younger) = cohorts.split_at(ring(year));
    let (young, old) = ages.0.split_at_mut(younger.len().min(Age::COUNT));
    young.iter_mut().zip(younger).for_each(|(age, cohort)| update(age, cohort));
    old.iter_mut().zip(older).for_each(|(age, cohort)| update(age, cohort));
}
