//! How many of each age an event befalls, when everyone has an independent chance.

use super::age_counts::{AgeCounts, BLOCK, SLOTS};
use super::stream::{Stream, uniform};
use crate::demography::{Age, ByAge, wide};

/// Beyond this chance or this mean, the chance of no event at all can be too small for a float.
const HIGHEST_CHANCE: f64 = 0.5;
const HIGHEST_MEAN: f64 = 400.0;
/// So many terms are added between two looks at whether all of a block's ages are settled.
const TERMS: usize = 4;
/// 1/1, 1/2, 1/3..., far beyond any count that a word can stand for.
static INVERSES: [f64; 640] = {
    let (mut inverses, mut count) = ([0.0; 640], 0);
    while count < inverses.len() {
        inverses[count] = 1.0 / (count + 1) as f64;
        count += 1;
    }
    inverses
};

/// Each age that is not extreme has one random word of its own, and more people or a higher chance
/// never give it fewer events. So two scenarios stay in step.
#[inline(never)]
pub fn binomials(people: &AgeCounts, chances: &ByAge, stream: &mut Stream) -> AgeCounts {
    let (mut words, mut events) = ([0; SLOTS], [0; SLOTS]);
    stream.fill(&mut words);
    let has_extremes = wide(
        #[inline(always)]
        || by_inversion(people, chances, &words, &mut events),
    );
    for age in Age::all().filter(|_| has_extremes) {
        if is_extreme(people[age.slot()], chances[age]) {
            events[age.slot()] = binomial(people[age.slot()], chances[age], stream);
        }
    }
    events
}

/// Likewise for any one number of people, who are taken in parts that are not extreme.
pub fn binomial(people: u32, chance: f64, stream: &mut Stream) -> u32 {
    if chance > HIGHEST_CHANCE {
        return people - binomial(people, (1.0 - chance).max(0.0), stream);
    }
    let (most, mut left, mut events) = ((0.5 * HIGHEST_MEAN / chance).min(1e9) as u32, people, 0);
    while left > 0 && chance > 0.0 {
        let (mut search, mut parts, mut words) = (Search::default(), [0; BLOCK], [0; BLOCK]);
        for (part, word) in parts.iter_mut().zip(&mut words) {
            (*part, *word) = (left.min(most), stream.spare_word());
            left -= *part;
        }
        search.start::<32>(&parts, &[chance; BLOCK], &words);
        events += search
            .finish()
            .iter()
            .zip(parts)
            .map(|(&count, part)| (count as u32).min(part))
            .sum::<u32>();
    }
    events
}

#[inline(always)]
fn is_extreme(people: u32, chance: f64) -> bool {
    mean_or_more(people, chance) >= HIGHEST_MEAN
}

/// The mean number of events, or at least the highest where the chance is too high.
#[inline(always)]
fn mean_or_more(people: u32, chance: f64) -> f64 {
    f64::from(people as i32) * if chance > HIGHEST_CHANCE { HIGHEST_MEAN } else { chance }
}

/// Leaves the extreme ages at zero, and tells whether there are any.
#[inline(always)]
fn by_inversion(
    people: &AgeCounts,
    chances: &ByAge,
    words: &AgeCounts,
    events: &mut AgeCounts,
) -> bool {
    let ((chances, oldest), mut last, mut has_extremes) =
        (chances.0.as_chunks::<BLOCK>(), [0.0; BLOCK], false);
    last[..oldest.len()].copy_from_slice(oldest);
    let blocks = people.as_chunks::<BLOCK>().0.iter().enumerate();
    let blocks = blocks.map(|(block, people)| (people, chances.get(block).unwrap_or(&last)));
    let mut counts = [0; SLOTS];
    let draws = counts.as_chunks_mut::<BLOCK>().0.iter_mut().zip(words.as_chunks().0);
    let mut search = Search::default();
    for ((people, chances), (counts, words)) in blocks.zip(draws) {
        if *people == [0; BLOCK] || surely_none(people, chances, words) {
            continue;
        }
        has_extremes |= match people.iter().fold(0, |all, people| all | people) {
            0..0x100 => search.start::<8>(people, chances, words),
            0x100..0x1000 => search.start::<12>(people, chances, words),
            _ => search.start::<32>(people, chances, words),
        };
        *counts = search.finish();
    }
    for (events, (count, &people)) in events.iter_mut().zip(counts.iter().zip(people)) {
        *events = (*count as u32).min(people);
    }
    has_extremes
}

/// The chance of no event is at least 1 - np, which settles many a block at little cost. It never
/// settles an extreme age, whose draw does not come from its word.
#[inline(always)]
fn surely_none(people: &[u32; BLOCK], chances: &[f64; BLOCK], words: &[u32; BLOCK]) -> bool {
    let mut signs = 0;
    for lane in 0..BLOCK {
        let mean = mean_or_more(people[lane], chances[lane]);
        signs |= (1.0 - mean - uniform(words[lane])).to_bits();
    }
    signs >> 63 == 0
}

/// For each age of a block, adds up the chances of 0, 1, 2... events until they pass a uniform
/// number. P(k) = P(k - 1) · odds · (n + 1 - k) / k.
#[derive(Default)]
struct Search {
    odds: [f64; BLOCK],
    /// The odds times n + 1.
    slopes: [f64; BLOCK],
    /// The latest P(k), and what is left of the uniform number.
    exactly: [f64; BLOCK],
    left: [f64; BLOCK],
    counts: [u64; BLOCK],
}

impl Search {
    /// No number of people has more than so many `BITS`. Tells whether any age is extreme.
    #[inline(always)]
    fn start<const BITS: u32>(
        &mut self,
        people: &[u32; BLOCK],
        chances: &[f64; BLOCK],
        words: &[u32; BLOCK],
    ) -> bool {
        let mut extremes = 0u64;
        for lane in 0..BLOCK {
            let extreme = is_extreme(people[lane], chances[lane]);
            let escape = if extreme | (people[lane] == 0) { 1.0 } else { 1.0 - chances[lane] };
            self.odds[lane] = (1.0 - escape) / escape;
            self.slopes[lane] = self.odds[lane] * (f64::from(people[lane] as i32) + 1.0);
            self.exactly[lane] = power(escape, people[lane], BITS);
            self.left[lane] = uniform(words[lane]) - self.exactly[lane];
            extremes |= u64::from(extreme);
        }
        extremes != 0
    }

    /// Returns the events of each age.
    #[inline(always)]
    fn finish(&mut self) -> [u64; BLOCK] {
        self.counts = [0; BLOCK];
        for inverses in INVERSES.as_chunks().0 {
            if self.advance(inverses) {
                break;
            }
        }
        self.counts
    }

    /// Tells whether all ages are settled.
    #[inline(always)]
    fn advance(&mut self, inverses: &[f64; TERMS]) -> bool {
        let mut signs = u64::MAX;
        for lane in 0..BLOCK {
            for inverse in inverses {
                self.counts[lane] += !self.left[lane].to_bits() >> 63;
                self.exactly[lane] *= self.slopes[lane] * inverse - self.odds[lane];
                self.left[lane] -= self.exactly[lane];
            }
            signs &= self.left[lane].to_bits();
        }
        signs >> 63 == 1
    }
}

/// By repeated squaring, for an exponent of so many `bits`.
#[inline(always)]
fn power(mut base: f64, exponent: u32, bits: u32) -> f64 {
    let mut power = 1.0;
    for bit in 0..bits {
        power *= if (i64::from(exponent) << (63 - bit)) < 0 { base } else { 1.0 };
        base *= base;
    }
    power
}

#[cfg(test)]
mod tests {
    use super::*;
    use statrs::distribution::{Binomial, DiscreteCDF};

    #[test]
    fn a_word_gives_its_quantile_of_the_binomial() {
        let few = [(1, 0.3), (3, 1e-7), (255, 0.5), (40, 1e-320), (0, 0.2), (9, 0.0)];
        for more in [(7, 0.1), (799, 0.5), (4095, 0.06), (500_000, 0.00079)] {
            let (mut people, mut chances, mut events) = ([0; SLOTS], ByAge::ZERO, [0; SLOTS]);
            for (slot, case) in (5..).step_by(2).zip(few.into_iter().chain([more])) {
                (people[slot], chances.0[slot]) = case;
            }
            for word in (0..u32::MAX).step_by(19_999_999).chain([u32::MAX]) {
                by_inversion(&people, &chances, &[word; SLOTS], &mut events);
                for ((n, p), k) in people.into_iter().zip(chances.0).zip(events.map(u64::from)) {
                    let exact = Binomial::new(p, n.into()).unwrap();
                    let below = if k == 0 { 0.0 } else { exact.cdf(k - 1) };
                    let (fits, is_possible) =
                        (below - 1e-8..exact.cdf(k) + 1e-8, k == 0 || p > 1e-20);
                    assert!(fits.contains(&uniform(word)) && is_possible, "{k} of {n} at {p}");
                }
            }
        }
    }

    #[test]
    fn any_numbers_and_chances_have_the_binomial_mean_and_variance() {
        let (mut stream, trials) = (Stream::for_tests(), 20_000.0f64);
        let cases =
            [(1, 0.2), (1, 0.7), (2, 0.55), (30, 0.1), (100, 0.8), (9000, 0.2), (9000, 1.0)];
        for (slot, (n, p)) in (0..).step_by(20).zip(cases) {
            let (mut people, mut chances) = ([0; SLOTS], ByAge::ZERO);
            (people[slot], chances.0[slot]) = (n, p);
            let (mean, variance) = (f64::from(n) * p, f64::from(n) * p * (1.0 - p));
            let draws =
                (0..trials as usize).map(|_| binomials(&people, &chances, &mut stream)[slot]);
            let errors = Vec::from_iter(draws.map(|events| f64::from(events) - mean));
            let squares: f64 = errors.iter().map(|error| error * error - variance).sum();
            // The variance of a squared error, from the binomial's fourth central moment.
            let of_square = variance * (1.0 + (2.0 * f64::from(n) - 6.0) * p * (1.0 - p));
            assert!(
                errors.iter().sum::<f64>().abs() <= 4.5 * (trials * variance).sqrt(),
                "{n} at {p}"
            );
            assert!(squares.abs() <= 4.5 * (trials * of_square).sqrt(), "{n} at {p}");
        }
    }
}
