//! The optional tables that divide an engine's population further: legal status, population
//! status, the noninstitutional population and children per couple.

use super::study::Projected;
use crate::accounts::legal_status::{Allocator, Temporary};
use crate::accounts::noninstitutional;
use crate::courses::family_size::Families;
use crate::demography::{Sex, Year};
use crate::micro::{Purpose, Seed, Stream};
use crate::model::Ledger;
use crate::output::{self, File};
use crate::projection::family_size::{Ratios, before_the_start, family_sizes};
use crate::rates::{Noninstitutional, Rates, Survey};
use crate::validate::BreakdownTotals;
use std::{ops::AddAssign, sync::Arc};

/// What divides the ledgers of one set of rates.
pub struct Divider {
    noninstitutional: Option<Arc<Noninstitutional>>,
    survey: Option<Arc<Survey>>,
    allocator: Option<Allocator>,
    /// Children per married man in a survey's years before the start.
    earlier: Ratios,
}

/// The temporary account of a ledger, and the totals that validation compares.
#[derive(Default)]
pub struct Divided {
    pub temporary: Temporary,
    pub totals: BreakdownTotals,
}

impl Divider {
    pub fn new(rates: &Rates) -> Self {
        let allocator = rates.legal_status.as_ref().map(|inputs| Allocator::new(rates, inputs));
        let earlier = rates.children.as_deref().map(before_the_start);
        Self {
            noninstitutional: rates.noninstitutional.clone(),
            survey: rates.children.clone(),
            allocator,
            earlier: earlier.unwrap_or_default(),
        }
    }

    pub fn expected(&self, ledger: &Ledger<f64>) -> Divided {
        self.divide(ledger, 1.0, |people| people)
    }

    /// Whole agents of a shard, each of whom stands for `weight` people.
    pub fn drawn(&self, ledger: &Ledger<u32>, weight: f64, seed: Seed) -> Divided {
        let mut stream = Stream::new(seed, Purpose::LegalStatus, Year(0), 0);
        self.divide(ledger, weight, |expected| {
            // On plain x86-64 `floor` is a call, which costs more than the rest of a draw.
            let raised = expected + stream.uniform();
            let cut = raised as i64 as f64;
            if cut > raised { cut - 1.0 } else { cut }
        })
    }

    fn divide<T>(&self, ledger: &Ledger<T>, weight: f64, whole: impl FnMut(f64) -> f64) -> Divided
    where
        T: Copy + Default + AddAssign + Into<f64>,
    {
        let mut divided = Divided::default();
        if let Some(allocator) = &self.allocator {
            divided.temporary = allocator.allocate(ledger, weight, whole);
            let years = 0..ledger.layout.year_count();
            divided.totals.temporary = years.map(|index| divided.temporary.total(index)).collect();
        }
        if let Some(inputs) = &self.noninstitutional {
            let years = noninstitutional::project(ledger, weight, inputs);
            let total =
                years.map(|n| Sex::ALL.iter().map(|&sex| n[sex].noninstitutional.total()).sum());
            divided.totals.noninstitutional = total.collect();
        }
        divided
    }

    /// The tables of a ledger and its account, both in real people. A simulation has `counted`
    /// families, with the people that an agent stands for.
    pub fn tables(
        &self,
        ledger: &Ledger<f64>,
        temporary: &Temporary,
        projected: &Projected,
        counted: Option<(&Families, f64)>,
    ) -> Vec<File> {
        let mut files =
            Vec::from_iter(self.allocator.as_ref().map(|_| output::streams(ledger, temporary)));
        files.extend(ledger.layout.same_sex.then(|| output::population_status(ledger)));
        if let Some(inputs) = &self.noninstitutional {
            files.extend(output::noninstitutional(ledger, inputs));
        }
        if let Some(survey) = &self.survey {
            let sizes = family_sizes(&projected.ledger, &projected.children, survey, &self.earlier);
            files.push(output::family_sizes(&ledger.layout, &sizes, counted));
            if !survey.means.is_empty() {
                files.push(output::family_size_points(&ledger.layout, &sizes, survey));
            }
        }
        files
    }

    /// Reports where the tables take more from the temporary account than it has.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let shortfalls = self.allocator.iter().flat_map(|allocator| allocator.shortfall);
        let fates = [
            "departures of the temporary streams count as permanent residents'",
            "adjustments of status do not happen",
        ];
        shortfalls.zip(fates).filter(|(people, _)| *people >= 0.5).map(|(people, fate)| {
            format!(
                "over all years, {people:.0} {fate}, since too few of their age and sex are \
                 temporary or unlawfully present"
            )
        })
    }
}
