//! SOCSIM's files, as rsocsim 1.9 reads and writes them: jobs to scenarios, and histories to
//! population files.

mod blocks;
mod export;
mod founders;
mod histories;
mod import;
mod job;
mod schedules;
mod statements;
mod tables;
#[cfg(test)]
mod tests;

pub use export::Export;
pub use histories::Shard;
pub use import::{Calendar, import};
