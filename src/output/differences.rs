//! The table of a comparison.

use crate::demography::Year;
use crate::table::Table;

/// One measure in B less the same in A. What cannot be estimated is not a number.
#[derive(Clone, Debug)]
pub struct Difference {
    /// `None` for the whole run.
    pub year: Option<Year>,
    pub measure: String,
    pub a: f64,
    pub b: f64,
    pub standard_error: f64,
    /// The half width of the 95% interval.
    pub reach: f64,
    /// The difference between the two projections.
    pub projected: f64,
    /// The standard error that two independent runs would have had.
    pub unpaired_error: f64,
}

impl Difference {
    pub fn value(&self) -> f64 {
        self.b - self.a
    }
}

pub fn differences(differences: &[Difference]) -> Table {
    let header = "year,measure,a,b,difference,standard_error,lower_95,upper_95,\
        relative_difference,projected_difference,unpaired_standard_error";
    let mut table = Table::new("differences", header);
    for row in differences {
        let value = row.value();
        table.cell(row.year).cell(row.measure.as_str()).cells([row.a, row.b, value]);
        table.cells([row.standard_error, value - row.reach, value + row.reach]);
        table.cells([value / row.a.abs(), row.projected, row.unpaired_error]).end_row();
    }
    table
}
