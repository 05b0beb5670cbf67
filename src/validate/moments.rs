//! Sums over shards from which means and standard errors follow. They are whole numbers, so that
//! they merge exactly in any order.

use serde::{Deserialize, Serialize};

/// Expected counts are kept to this fraction of an agent.
const PARTS: f64 = 65_536.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Sums {
    observed: i128,
    expected: i128,
    squared_differences: i128,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Moments {
    pub shards: u64,
    sums: Vec<Sums>,
}

impl Moments {
    /// From each quantity's sums of the observed, the expected and their squared differences.
    pub fn from_sums(shards: u64, sums: &[[i128; 3]]) -> Self {
        let named = |&[observed, expected, squared_differences]: &[i128; 3]| Sums {
            observed,
            expected,
            squared_differences,
        };
        Self { shards, sums: sums.iter().map(named).collect() }
    }

    /// Adds one shard's quantities, with the values that its own projection expects.
    pub fn add(&mut self, observed: &[f64], expected: &[f64], scale: f64) {
        self.shards += 1;
        self.sums.resize(observed.len(), Sums::default());
        for ((sums, observed), expected) in self.sums.iter_mut().zip(observed).zip(expected) {
            let (observed, expected) =
                ((observed * PARTS) as i64, (expected * scale * PARTS + 0.5) as i64);
            let difference = i128::from(observed - expected);
            sums.observed += i128::from(observed);
            sums.expected += i128::from(expected);
            sums.squared_differences += difference * difference;
        }
    }

    pub fn merge(&mut self, other: &Moments) {
        self.shards += other.shards;
        self.sums.resize(self.sums.len().max(other.sums.len()), Sums::default());
        for (sums, other) in self.sums.iter_mut().zip(&other.sums) {
            sums.observed += other.observed;
            sums.expected += other.expected;
            sums.squared_differences += other.squared_differences;
        }
    }

    /// The number of quantities.
    pub fn len(&self) -> usize {
        self.sums.len()
    }

    /// The agents observed in all shards.
    pub fn observed(&self, index: usize) -> f64 {
        self.sums[index].observed as f64 / PARTS
    }

    /// The agents expected in all shards.
    pub fn expected(&self, index: usize) -> f64 {
        self.sums[index].expected as f64 / PARTS
    }

    /// The variance of one shard's count. It needs two shards.
    pub fn variance(&self, index: usize) -> f64 {
        let shards = self.shards as f64;
        let difference = self.observed(index) - self.expected(index);
        let squares = self.sums[index].squared_differences as f64 / (PARTS * PARTS);
        ((squares - difference * difference / shards) / (shards - 1.0)).max(0.0)
    }
}
