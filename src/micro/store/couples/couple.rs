//! A couple in one word, and its partners once they are out of their pool.

use crate::demography::Age;
use crate::micro::sampling::SLOTS;
use crate::micro::store::bands::Band;
use crate::micro::store::cell::Cell;
use crate::micro::store::person::PersonId;
use crate::micro::store::pools::Pool;

const ID_BITS: u32 = PersonId::BITS;

/// Someone between two pools, with the cell just left or the one to be entered.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(8))]
pub struct Individual {
    pub id: PersonId,
    pub cell: Cell,
}

/// Each age that any of `people` has, once.
#[inline]
pub fn ages_among(people: &[Individual]) -> impl Iterator<Item = Age> + use<> {
    let mut is_there = [false; SLOTS];
    people.iter().for_each(|person| is_there[person.cell.slot()] = true);
    Age::all().filter(move |age| is_there[age.slot()])
}

/// Both ids, and the years by which the first partner is older.
#[derive(Clone, Copy, Debug, Default)]
pub struct Couple(u64);

impl Couple {
    #[inline(always)]
    pub(super) fn new([first, second]: [PersonId; 2], gap: i8) -> Self {
        Self((gap as u64) << (2 * ID_BITS) | u64::from(first.0) << ID_BITS | u64::from(second.0))
    }

    #[inline(always)]
    pub fn ids(self) -> [PersonId; 2] {
        let id = |bits: u64| PersonId(bits as u32 % (1 << ID_BITS));
        [id(self.0 >> ID_BITS), id(self.0)]
    }

    #[inline(always)]
    pub fn gap(self) -> i8 {
        (self.0 >> (2 * ID_BITS)) as i8
    }

    /// The first and the second partner of a couple from `pool`.
    #[inline(always)]
    pub fn partners(self, pool: Pool) -> [Individual; 2] {
        self.partners_from(Band::of_row(pool.row()).cells, pool.slot())
    }

    /// Likewise, given the `cells` of the class and the slot of the second partner's age.
    #[inline(always)]
    pub fn partners_from(self, cells: [Cell; 2], slot: usize) -> [Individual; 2] {
        let ([first, second], first_slot) =
            (self.ids(), slot.wrapping_add(self.gap() as usize) % SLOTS);
        [
            Individual { id: first, cell: cells[0].older(first_slot) },
            Individual { id: second, cell: cells[1].older(slot) },
        ]
    }
}
