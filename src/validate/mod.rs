//! Whether a run agrees with a projection, another run, or a table of totals.
//!
//! Shards are independent, so the spread of a quantity between them gives its standard error,
//! whatever the dependence between years, ages or spouses within a shard.

mod breakdowns;
mod circumstances;
mod judge;
mod moments;
mod quantities;

pub use breakdowns::BreakdownTotals;
pub use circumstances::{Cause, Circumstances, small_shard_note};
pub use judge::{Estimate, Outcome, Standard, Validation, Verdict};
pub use moments::Moments;
pub use quantities::{Kind, Quantity, measure, measure_oldest};
