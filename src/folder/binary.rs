//! The bytes of saved tallies. This is the only user of bincode.

use serde::{Serialize, de::DeserializeOwned};

const LARGEST: usize = 1 << 31;

pub fn to_bytes(value: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, bincode::config::standard())
        .expect("memory takes every write")
}

/// There is none unless `bytes` are exactly one value.
pub fn from_bytes<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    let config = bincode::config::standard().with_limit::<LARGEST>();
    let (value, length) = bincode::serde::decode_from_slice(bytes, config).ok()?;
    (length == bytes.len()).then_some(value)
}
