//! The microsimulation. A shard is a small, closed copy of the nation, with its own marriage
//! market and its own kin. People wait in pools by cohort, group and status, so that a year costs
//! in proportion to its events, not to its people.

mod aligned;
#[cfg(test)]
mod audit;
mod births;
mod chance;
mod couples;
mod dissolutions;
mod exits;
mod families;
mod founders;
mod lottery;
mod marriages;
mod memory;
mod migration;
mod parentage;
mod person;
mod plan;
mod pools;
mod shard;
#[cfg(test)]
mod tests;

pub use chance::{Purpose, Seed, Stream};
pub use couples::{Union, UnionEnd};
pub use families::OLDEST_ANCESTOR_WITH_PARENTS;
pub use memory::prefetch;
pub use person::{Entry, Exit, People, Person, PersonId};
pub use plan::{Origins, Plan};
pub use shard::{Setup, Shard};
