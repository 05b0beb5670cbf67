//! Demographic microsimulation with kinship, checked against a cohort-component projection.

mod accounts;
#[doc(hidden)]
pub mod bench;
#[doc(hidden)]
pub mod binding;
mod calibrate;
mod cli;
mod compare;
mod courses;
mod demography;
mod downloads;
mod error;
mod input;
mod market;
mod micro;
mod model;
mod output;
mod projection;
mod rates;
mod report;
mod run;
mod scenario;
mod socsim;
mod validate;

pub use cli::main;
pub use error::{Error, ErrorKind, Result};
