//! Demographic microsimulation with kinship, checked against a cohort-component projection.

mod demography;
mod error;
mod input;
mod market;
mod micro;
mod model;
mod projection;
mod rates;
mod scenario;
mod socsim;

pub use error::{Error, ErrorKind, Result};
