//! SOCSIM's files, as rsocsim 1.9 reads and writes them: jobs to scenarios, and histories to
//! population files.

mod blocks;
mod founders;
mod import;
mod job;
mod schedules;
mod statements;
mod tables;
#[cfg(test)]
mod tests;

pub use import::{Calendar, import};
