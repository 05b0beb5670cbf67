//! A population in expected counts: people without a partner, and couples by both ages.

use super::{ByAge, Grid, Market, SexClass, Status};

/// Couples who share a market and both partners' statuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnionClass {
    pub market: Market,
    /// Both married, or both cohabiting. Only opposite-sex couples cohabit.
    pub statuses: [Status; 2],
}

impl UnionClass {
    pub fn married(market: Market) -> Self {
        Self { market, statuses: [Status::Married; 2] }
    }
}

/// Each couple is in one cell of the grid, in a same-sex market too.
#[derive(Clone, Debug, PartialEq)]
pub struct Couples {
    pub class: UnionClass,
    pub grid: Grid,
}

/// People by age on 1 January. Those in a union are counted only through their couple.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Population {
    /// By [`SexClass`], then by [`Status::UNPARTNERED`].
    pub unpartnered: [[ByAge; 3]; 4],
    /// At most one entry a class; a class that is absent has no couples.
    pub couples: Vec<Couples>,
}

impl Population {
    /// The grid of a class, which is added if it was absent.
    pub fn grid_mut(&mut self, class: UnionClass) -> &mut Grid {
        let index = self.couples.iter().position(|c| c.class == class).unwrap_or_else(|| {
            self.couples.push(Couples { class, grid: Grid::zero() });
            self.couples.len() - 1
        });
        &mut self.couples[index].grid
    }

    pub fn grid(&self, class: UnionClass) -> Option<&Grid> {
        self.couples.iter().find(|c| c.class == class).map(|c| &c.grid)
    }

    /// Those without a partner, by group, status and age.
    pub fn unpartnered_census(&self) -> Census {
        let mut census = Census::default();
        for (counts, unpartnered) in census.0.iter_mut().zip(&self.unpartnered) {
            counts[..3].copy_from_slice(unpartnered);
        }
        census
    }

    /// Everyone, by group, status and age.
    pub fn census(&self) -> Census {
        let mut census = self.unpartnered_census();
        for Couples { class, grid } in &self.couples {
            for (side, margin) in grid.margins().iter().enumerate() {
                census[(class.market.sides()[side], class.statuses[side])].add_scaled(margin, 1.0);
            }
        }
        census
    }
}

/// A value for each group, status and age: usually a number of people.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Census(pub [[ByAge; 7]; 4]);

impl Census {
    /// The sum over the groups and statuses that `keep` accepts.
    #[inline(always)]
    pub fn sum(&self, keep: impl Fn(SexClass, Status) -> bool) -> ByAge {
        let mut sum = ByAge::ZERO;
        for group in SexClass::ALL {
            for status in Status::ALL.into_iter().filter(|&status| keep(group, status)) {
                sum.add_scaled(&self[(group, status)], 1.0);
            }
        }
        sum
    }

    pub fn total(&self) -> f64 {
        self.sum(|_, _| true).total()
    }
}

impl std::ops::Index<(SexClass, Status)> for Census {
    type Output = ByAge;
    fn index(&self, (group, status): (SexClass, Status)) -> &ByAge {
        &self.0[group as usize][status as usize]
    }
}

impl std::ops::IndexMut<(SexClass, Status)> for Census {
    fn index_mut(&mut self, (group, status): (SexClass, Status)) -> &mut ByAge {
        &mut self.0[group as usize][status as usize]
    }
}
