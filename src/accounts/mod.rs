//! Divisions of a population that change no rate, and so are kept as accounts and not on people.
//!
//! Each is worked out from either engine's ledger after the years have run. Histories therefore do
//! not carry them.

pub mod legal_status;
pub mod noninstitutional;
