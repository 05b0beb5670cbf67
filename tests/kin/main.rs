//! Every kind of kin, counted and expected.

#[path = "../common/mod.rs"]
mod common;
mod demokin;
mod expected;
mod recount;
#[path = "../worlds/mod.rs"]
mod worlds;
