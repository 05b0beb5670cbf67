//! Who, among the women of one age, has that age's births.

use super::chance::Stream;
use super::column::Marks;
use super::person::PersonId;
use crate::demography::Status;
use crate::rates::Rules;

/// The women's births so far, and what they mean for the next.
#[derive(Debug, Default)]
pub struct Childbearing {
    /// Chances of having one of an age's births, relative to the highest.
    by_status: [f64; 7],
    by_parity: Vec<f64>,
    pub is_uniform: bool,
    /// By id, as far as anyone has a known child. Kept only where fertility depends on it.
    parities: Vec<u8>,
    /// Nobody has two births in one year.
    pub this_years_mothers: Marks,
}

impl Childbearing {
    pub fn new(rules: &Rules) -> Self {
        let highest = |weights: &[f64]| weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let by_status = rules.fertility_by_status.unwrap_or([1.0; 7]);
        let by_parity = rules.fertility_by_parity.as_deref().unwrap_or(&[]);
        Self {
            by_status: by_status.map(|weight| weight / highest(&by_status)),
            by_parity: by_parity.iter().map(|weight| weight / highest(by_parity)).collect(),
            is_uniform: rules.fertility_by_status.is_none() && by_parity.is_empty(),
            ..Self::default()
        }
    }

    pub fn end_year(&mut self) {
        self.this_years_mothers = Marks::default();
    }

    /// A woman's relative chance, if she has had no birth in the year.
    pub fn weight(&self, id: PersonId, status: Status) -> f64 {
        let parity = self.parities.get(id.index()).copied().unwrap_or(0);
        let by_parity = self.by_parity.get(usize::from(parity)).or(self.by_parity.last());
        self.by_status[status as usize] * by_parity.unwrap_or(&1.0)
    }

    /// True with the chance of [`Childbearing::weight`].
    #[inline(always)]
    pub fn accepts(&self, id: PersonId, status: Status, stream: &mut Stream) -> bool {
        self.is_uniform || stream.uniform() < self.weight(id, status)
    }

    /// Records a birth if the woman has had none in the year, and [`Childbearing::accepts`].
    pub fn tries(&mut self, id: PersonId, status: Status, stream: &mut Stream) -> bool {
        let accepts = !self.this_years_mothers.contains(id) && self.accepts(id, status, stream);
        if accepts {
            self.record(id);
        }
        accepts
    }

    /// Notes a birth in this year.
    pub fn record(&mut self, id: PersonId) {
        self.this_years_mothers.insert(id);
        self.raise_parity(id);
    }

    pub fn raise_parities(&mut self, mothers: impl Iterator<Item = PersonId>) {
        if !self.by_parity.is_empty() {
            mothers.for_each(|id| self.raise_parity(id));
        }
    }

    #[inline(always)]
    pub fn raise_parity(&mut self, id: PersonId) {
        if !self.by_parity.is_empty() {
            self.parities.resize(self.parities.len().max(id.index() + 1), 0);
            self.parities[id.index()] = self.parities[id.index()].saturating_add(1);
        }
    }
}
