//! Internals that the benchmarks time. They are no part of the interface, and may change.

use crate::demography::Graduation;

/// Two-dimensional Whittaker-Henderson graduation with a smoothness of 1.
pub fn graduate(values: &[f64], weights: &[f64], columns: usize) -> Option<Vec<f64>> {
    Some(Graduation::new(weights, columns, 1.0)?.apply(values))
}
