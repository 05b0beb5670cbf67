//! The microsimulation. A shard is a small, closed copy of the nation, with its own marriage
//! market and its own kin. People wait in pools by age, group and status, so that a year costs
//! in proportion to its events, not to its people.

mod aligned;
#[cfg(test)]
mod audit;
mod bands;
mod binomial;
mod births;
mod cell;
mod chance;
mod column;
mod couples;
mod dependants;
mod dissolutions;
mod events;
mod exits;
mod families;
mod fathers;
mod fertility;
mod founders;
mod generator;
mod living;
mod lottery;
mod marriages;
mod memory;
mod migration;
mod mothers;
mod movers;
mod people;
mod person;
mod plan;
mod pools;
mod shard;
#[cfg(test)]
mod tests;
mod union_log;
mod unions;

pub use chance::{Purpose, Seed, Stream, those_marked};
pub use column::{Column, Marks};
pub use families::OLDEST_ANCESTOR_WITH_PARENTS;
pub use memory::prefetch;
pub use people::People;
pub use person::{Entry, Exit, Fate, NEVER, Origin, Person, PersonId};
pub use plan::{Origins, Plan};
pub use pools::LARGEST_POOL;
pub use shard::{Setup, Shard};
pub use union_log::{Union, UnionEnd};
