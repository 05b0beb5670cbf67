//! Folders that appear whole or not at all, and that say what was written in them.

mod disk;
mod fresh;
mod staging;
mod swap;

pub use disk::write_file;
pub use fresh::in_new_folder;
pub use staging::{Existing, Staging};
