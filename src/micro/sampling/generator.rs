//! Eight of Blackman and Vigna's xoshiro128++ generators side by side, which vectorises. A word
//! costs a fraction of one from ChaCha8, which seeds them.

use crate::demography::wide;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

const LANES: usize = 8;
/// Words are made this many at a time.
pub const BATCH: usize = 8 * LANES;
pub type Batch = [u32; BATCH];

/// The four words of state, each for every lane.
#[derive(Clone, Copy, Debug)]
pub struct Generator([[u32; LANES]; 4]);

impl Generator {
    /// The one state that would stay zero has a chance of 2^-128.
    pub fn new(source: &mut ChaCha8Rng) -> Self {
        let mut state = [[0; LANES]; 4];
        source.fill(state.as_flattened_mut());
        Self(state)
    }

    /// One lane after another, which is the form that the compiler vectorises.
    #[inline(always)]
    fn next(&mut self, batch: &mut Batch) {
        for lane in 0..LANES {
            let [mut a, mut b, mut c, mut d] = [0, 1, 2, 3].map(|word| self.0[word][lane]);
            for step in 0..BATCH / LANES {
                batch[step * LANES + lane] = a.wrapping_add(d).rotate_left(7).wrapping_add(a);
                (a, b, c, d) = (a ^ b ^ d, b ^ a ^ c, a ^ c ^ b << 9, (b ^ d).rotate_left(11));
            }
            [self.0[0][lane], self.0[1][lane], self.0[2][lane], self.0[3][lane]] = [a, b, c, d];
        }
    }

    #[inline(never)]
    pub fn fill(&mut self, batches: &mut [Batch]) {
        wide(
            #[inline(always)]
            || {
                let mut state = *self;
                for batch in batches {
                    state.next(batch);
                }
                *self = state;
            },
        )
    }

    pub fn words(&mut self, count: usize) -> Vec<u32> {
        let mut words = vec![0; count.next_multiple_of(BATCH)];
        self.fill(words.as_chunks_mut().0);
        words.truncate(count);
        words
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::rngs::Xoshiro128PlusPlus;
    use rand::{Rng, SeedableRng};

    #[test]
    fn each_lane_is_the_generator_of_the_rand_crate() {
        let mut generator = Generator::new(&mut ChaCha8Rng::seed_from_u64(1));
        let mut theirs: [_; LANES] = std::array::from_fn(|lane| {
            let seed = generator.0.map(|words| words[lane].to_le_bytes());
            Xoshiro128PlusPlus::from_seed(seed.as_flattened().try_into().unwrap())
        });
        let words = [generator.words(640), generator.words(797)].concat();
        assert_eq!(words, Vec::from_iter((0..1437).map(|nth| theirs[nth % LANES].next_u32())));
    }
}
