//! A person's group, status and age, packed into one word that also indexes the tables of counts.

use crate::demography::{Age, SexClass, Status};
use crate::micro::sampling::SLOTS;
use crate::model::Layout;

const GROUPS: usize = SexClass::ALL.len();
pub const CATEGORIES: usize = (Status::ALL.len() * GROUPS).next_power_of_two();
pub const CELLS: usize = CATEGORIES * SLOTS;

/// A group and a status. Those without a partner come first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Category(u32);

impl Category {
    #[inline]
    pub const fn new(group: SexClass, status: Status) -> Self {
        Self(status as u32 * GROUPS as u32 + group as u32)
    }

    #[inline]
    pub fn sex_class(self) -> SexClass {
        SexClass::from_bits(self.0)
    }

    #[inline]
    pub fn status(self) -> Status {
        Status::ALL[self.0 as usize / GROUPS]
    }

    #[inline]
    pub fn is_married(self) -> bool {
        self.0 / GROUPS as u32 == Status::Married as u32
    }

    #[inline]
    pub fn has_partner(self) -> bool {
        self.0 / GROUPS as u32 >= Status::Married as u32
    }

    /// Whether these are women with a male partner.
    #[inline]
    pub fn has_husband(self) -> bool {
        (self.sex_class() == SexClass::Women) & self.has_partner()
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize % CATEGORIES
    }

    #[inline]
    pub const fn aged(self, age: Age) -> Cell {
        Cell(self.0 * SLOTS as u32 + age.slot() as u32)
    }
}

/// A set of categories.
#[derive(Clone, Copy, Debug)]
pub struct Categories(u32);

impl Categories {
    /// Those that a scenario has. Only opposite-sex couples cohabit.
    pub fn of(layout: &Layout) -> Self {
        let groups = layout.sex_classes().iter();
        let all = groups.flat_map(|&g| layout.statuses().iter().map(move |&s| (g, s)));
        let all =
            all.filter(|&(group, status)| group <= SexClass::Women || status <= Status::Married);
        Self(all.fold(0, |set, (group, status)| set | 1 << Category::new(group, status).0))
    }

    pub fn contains(self, category: Category) -> bool {
        self.0 >> category.0 & 1 == 1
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

/// A [`Category`], and an age on 1 January.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cell(u32);

impl Cell {
    #[inline]
    pub fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize % CELLS
    }

    #[inline]
    pub fn slot(self) -> usize {
        self.0 as usize % SLOTS
    }

    #[inline]
    pub fn age(self) -> Age {
        Age::from_slot(self.slot())
    }

    #[inline]
    pub fn category(self) -> Category {
        Category(self.0 / SLOTS as u32)
    }

    #[inline]
    pub fn older(self, years: usize) -> Cell {
        Cell(self.0.wrapping_add(years as u32))
    }

    /// The same age and group, so many places on in `Status::ALL`.
    #[inline]
    pub fn later(self, statuses: usize) -> Cell {
        Cell(self.0 + (statuses * GROUPS * SLOTS) as u32)
    }
}

/// Where the people of each category go when an event changes their status.
pub struct Transition([u32; CATEGORIES]);

impl Transition {
    pub fn new(from: Categories, next: impl Fn(Status) -> Status) -> Self {
        let mut changes = [0; CATEGORIES];
        for from in from {
            let to = Category::new(from.sex_class(), next(from.status()));
            changes[from.index()] = (from.0 ^ to.0) * SLOTS as u32;
        }
        Self(changes)
    }

    #[inline]
    pub fn of(&self, cell: Cell) -> Cell {
        Cell(cell.0 ^ self.0[cell.category().index()])
    }
}
