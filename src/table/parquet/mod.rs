//! Parquet files of one row group.

mod packing;
mod read;
mod write;

pub use read::decode;
pub use write::encode;
