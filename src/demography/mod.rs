//! The field's vocabulary and its pure mathematics. Nothing here reads a file or draws a number.

mod age;
mod arithmetic;
mod grid;
mod population;
mod status;

pub use age::{Age, AgeGroup, ByAge, Year};
pub use arithmetic::{chance_of, dot, harmonic_factors, share_out};
pub use grid::Grid;
pub use population::{Census, Couples, Population, UnionClass};
pub use status::{BySex, Group, Marital, Market, Sex, Status, UnionKind};
