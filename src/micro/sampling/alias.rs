//! Many draws from weights that do not change.

/// Walker's alias table: costly to build, and then one random number and no branch for a draw.
#[derive(Clone, Debug)]
pub struct AliasTable(Vec<(u32, [u16; 2])>);

impl AliasTable {
    /// `None` if no weight is above zero. There are at most a few hundred weights.
    pub fn new(weights: &[f64]) -> Option<Self> {
        let mean = weights.iter().sum::<f64>() / weights.len() as f64;
        let heaviest = (0..weights.len())
            .max_by(|&a, &b| weights[a].total_cmp(&weights[b]))
            .filter(|_| mean > 0.0)?;
        let mut heights: Vec<_> = weights.iter().map(|weight| weight / mean).collect();
        let (mut short, mut tall): (Vec<_>, Vec<_>) =
            (0..weights.len()).partition(|&i| heights[i] < 1.0);
        let possible = |i: usize| if weights[i] > 0.0 { i as u16 } else { heaviest as u16 };
        let mut columns: Vec<_> = (0..weights.len()).map(|i| (0, [possible(i); 2])).collect();
        while let (Some(low), Some(&high)) = (short.pop(), tall.last()) {
            columns[low] = ((heights[low] * 4_294_967_296.0) as u32, [low as u16, high as u16]);
            heights[high] -= 1.0 - heights[low];
            if heights[high] < 1.0 {
                short.extend(tall.pop());
            }
        }
        Some(Self(columns))
    }

    #[inline]
    pub fn draw(&self, word: u32) -> usize {
        let point = u64::from(word) * self.0.len() as u64;
        let (height, indexes) = self.0[(point >> 32) as usize];
        indexes[usize::from(point as u32 >= height)].into()
    }
}
