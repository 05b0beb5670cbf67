//! A scenario's table entry: a path, or an inline table that also says how to read the file.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use toml::Value;

/// Which files hold a table, and whatever about them cannot be recognised.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TableSpec(pub(super) Box<Keys>);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Keys {
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "words")]
    pub file: Vec<String>,
}

fn words<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    Ok(vec![String::deserialize(deserializer)?])
}

impl TableSpec {
    /// The entry that is only a path.
    pub fn path(path: impl Into<String>) -> Self {
        Self(Box::new(Keys { file: vec![path.into()] }))
    }

    /// Every path in the entry.
    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut String> {
        self.0.file.iter_mut()
    }
}

impl Serialize for TableSpec {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for TableSpec {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::String(path) => Ok(Self::path(path)),
            other => other.try_into().map(Self).map_err(de::Error::custom),
        }
    }
}
