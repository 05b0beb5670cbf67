//! The compared quantities of legal status and of the noninstitutional population.

use super::Quantity;
use super::quantities::Series;
use crate::accounts::legal_status::Account;
use crate::model::Layout;

/// A scenario's totals by year. What it does not have is empty.
#[derive(Clone, Debug, Default)]
pub struct BreakdownTotals {
    pub temporary: Vec<Account>,
    pub noninstitutional: Vec<f64>,
}

impl BreakdownTotals {
    /// As [`super::measure`], whose quantities these follow.
    pub fn measure(&self, layout: &Layout, mut visit: impl FnMut(Quantity, f64)) {
        let mut series = Series { years: layout.years().collect(), visit: &mut visit };
        if !self.temporary.is_empty() {
            let account = |year| &self.temporary[layout.index_of(year)];
            series.by_year("temporary_population", |year| account(year).population);
            series.by_year("temporary_deaths", |year| account(year).deaths);
            series.by_year("temporary_immigration", |year| account(year).immigration);
            series.by_year("temporary_emigration", |year| account(year).emigration);
            series.by_year("status_adjustments", |year| -account(year).adjustments);
        }
        if !self.noninstitutional.is_empty() {
            series.by_year("noninstitutional", |year| self.noninstitutional[layout.index_of(year)]);
        }
    }
}
