//! From totals by age group to single ages, keeping every total and never going below zero.

use super::{Age, AgeGroup, ByAge, Grid};

/// Groups wider than this say too little about their shape, and are spread evenly.
const WIDEST_CURVED: usize = 10;

/// Beers's ordinary (minimised fifth difference) multipliers for the first, second and middle of
/// five groups. The fourth and fifth mirror the second and first.
const BEERS: [[[f64; 5]; 5]; 3] = [
    [
        [0.3333, -0.1636, -0.0210, 0.0796, -0.0283],
        [0.2595, -0.0780, 0.0130, 0.0100, -0.0045],
        [0.1924, 0.0064, 0.0184, -0.0256, 0.0084],
        [0.1329, 0.0844, 0.0054, -0.0356, 0.0129],
        [0.0819, 0.1508, -0.0158, -0.0284, 0.0115],
    ],
    [
        [0.0404, 0.2000, -0.0344, -0.0128, 0.0068],
        [0.0093, 0.2268, -0.0402, 0.0028, 0.0013],
        [-0.0108, 0.2272, -0.0248, 0.0112, -0.0028],
        [-0.0198, 0.1992, 0.0172, 0.0072, -0.0038],
        [-0.0191, 0.1468, 0.0822, -0.0084, -0.0015],
    ],
    [
        [-0.0117, 0.0804, 0.1570, -0.0284, 0.0027],
        [-0.0020, 0.0160, 0.2200, -0.0400, 0.0060],
        [0.0050, -0.0280, 0.2460, -0.0280, 0.0050],
        [0.0060, -0.0400, 0.2200, 0.0160, -0.0020],
        [0.0027, -0.0284, 0.1570, 0.0804, -0.0117],
    ],
];

/// A value for an age group.
pub type Grouped = (AgeGroup, f64);

/// A value for the first partner's age group crossed with the second's.
pub type Block = (AgeGroup, AgeGroup, f64);

/// Splits totals, which are in order of age, do not overlap and are not negative.
///
/// A group in a run of at least five five-year groups is split by Beers's formula. Any other, and
/// one that Beers would take below zero, follows a monotone spline through the cumulated totals.
pub fn ungroup(totals: &[Grouped]) -> ByAge {
    let mut single = ByAge::ZERO;
    let curved = |group: AgeGroup| group.last.is_some() && group.width() <= WIDEST_CURVED;
    let joined = |a: &Grouped, b: &Grouped| curved(a.0) && curved(b.0) && a.0.adjoins(b.0);
    for stretch in totals.chunk_by(joined) {
        let mut index = 0;
        for run in stretch.chunk_by(|a, b| a.0.width() == b.0.width()) {
            for (place, &(group, total)) in run.iter().enumerate() {
                let ages = &mut single.0[group.slots()];
                if ages.len() == 1 || stretch.len() == 1 || total == 0.0 {
                    ages.fill(total / group.width() as f64);
                } else if let Some(fifths) = beers(run, place) {
                    ages.copy_from_slice(&fifths);
                } else {
                    spline(stretch, index + place, ages);
                }
            }
            index += run.len();
        }
    }
    single
}

/// Single-year rates whose mean over each group is the group's rate.
pub fn ungroup_rates(rates: &[Grouped]) -> ByAge {
    let totals = rates.iter().map(|&(group, rate)| (group, rate * group.width() as f64));
    ungroup(&totals.collect::<Vec<_>>())
}

/// As [`ungroup`], except that an open group thins out at each age by the chance of dying.
pub fn ungroup_people(totals: &[Grouped], death_probability: &ByAge) -> ByAge {
    let mut single = ungroup(totals);
    if let Some(&(group, total)) = totals.last().filter(|(group, _)| group.last.is_none()) {
        let mut survivors = 1.0;
        for age in group.ages() {
            single[age] = survivors;
            survivors *= 1.0 - death_probability[age];
        }
        let factor = total / single.total_in(group);
        group.ages().for_each(|age| single[age] *= factor);
    }
    single
}

/// Splits block totals, sorted by both ages, along one age and then along the other.
pub fn ungroup_grid(blocks: &[Block]) -> Grid {
    let bands: Vec<(AgeGroup, ByAge)> = blocks
        .chunk_by(|a, b| a.0 == b.0)
        .map(|band| {
            let totals: Vec<Grouped> = band.iter().map(|&(_, second, n)| (second, n)).collect();
            (band[0].0, ungroup(&totals))
        })
        .collect();
    let mut grid = Grid::zero();
    for second in Age::all() {
        let totals: Vec<Grouped> = bands.iter().map(|(group, row)| (*group, row[second])).collect();
        let column = ungroup(&totals);
        Age::all().for_each(|first| grid[(first, second)] = column[first]);
    }
    grid
}

/// The five ages of `run[place]`, if the formula applies and none comes out negative.
fn beers(run: &[Grouped], place: usize) -> Option<[f64; 5]> {
    if run.len() < 5 || run[place].0.width() != 5 {
        return None;
    }
    let start = place.saturating_sub(2).min(run.len() - 5);
    let multiplier = |age: usize, group: usize| match place - start {
        panel @ 0..=2 => BEERS[panel][age][group],
        panel => BEERS[4 - panel][4 - age][4 - group],
    };
    let fifths: [f64; 5] = std::array::from_fn(|age| {
        (0..5).map(|group| multiplier(age, group) * run[start + group].1).sum()
    });
    fifths.iter().all(|&value| value >= 0.0).then_some(fifths)
}

/// Differences of the monotone cubic of Fritsch and Butland through the cumulated totals.
fn spline(stretch: &[Grouped], index: usize, ages: &mut [f64]) {
    let width = |i: usize| stretch[i].0.width() as f64;
    let density = |i: usize| stretch[i].1 / width(i);
    let between = |a: usize, b: usize| {
        if density(a) == 0.0 || density(b) == 0.0 {
            return 0.0;
        }
        let (near, far) = (width(a) + 2.0 * width(b), 2.0 * width(a) + width(b));
        (near + far) / (near / density(a) + far / density(b))
    };
    let outer = |inner: usize| {
        let reach = width(index) / (width(index) + width(inner));
        (density(index) + reach * (density(index) - density(inner))).max(0.0)
    };
    let opening = if index == 0 { outer(1) } else { between(index - 1, index) };
    let is_last = index + 1 == stretch.len();
    let closing = if is_last { outer(index - 1) } else { between(index, index + 1) };
    let cumulated = |years: usize| {
        let t = years as f64 / width(index);
        stretch[index].1 * t * t * (3.0 - 2.0 * t)
            + width(index) * t * (1.0 - t) * (opening * (1.0 - t) - closing * t)
    };
    for (offset, value) in ages.iter_mut().enumerate() {
        *value = (cumulated(offset + 1) - cumulated(offset)).max(0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn laid_end_to_end(widths: impl IntoIterator<Item = i16>) -> Vec<AgeGroup> {
        let mut first = 0;
        let next = |width| {
            first += width;
            AgeGroup::closed(first - width, first - 1)
        };
        widths.into_iter().map(next).collect()
    }

    #[test]
    fn beers_recovers_a_cubic() {
        let cubic = ByAge::from_fn(|Age(x)| 900.0 + f64::from(x).powi(3) / 50.0 - f64::from(x));
        let groups = laid_end_to_end([5; 8]);
        let totals: Vec<_> = groups.iter().map(|&g| (g, cubic.total_in(g))).collect();
        let single = ungroup(&totals);
        for age in Age(0).through(Age(39)) {
            assert!((single[age] - cubic[age]).abs() < 1e-9, "age {age}");
        }
    }

    #[test]
    fn an_open_group_follows_the_life_table() {
        let single = ungroup_people(&[(AgeGroup::open(117), 7.0)], &ByAge([0.5; Age::COUNT]));
        assert_eq!(single.0[Age(117).slot()..], [4.0, 2.0, 1.0]);
    }

    proptest! {
        #[test]
        fn totals_are_kept_and_nothing_is_negative(
            cells in prop::collection::vec(
                (prop_oneof![6 => Just(5i16), 1 => 1i16..13], prop_oneof![Just(0.0), 0.0..1e6]),
                1..10,
            )
        ) {
            let groups = laid_end_to_end(cells.iter().map(|cell| cell.0));
            let totals: Vec<_> = groups.iter().zip(&cells).map(|(&g, cell)| (g, cell.1)).collect();
            let single = ungroup(&totals);
            prop_assert!(single.0.iter().all(|&value| value >= 0.0));
            for &(group, total) in &totals {
                prop_assert!((single.total_in(group) - total).abs() < 1e-6);
            }

            let level = ungroup_rates(&groups.iter().map(|&g| (g, 0.3)).collect::<Vec<_>>());
            for age in groups.iter().flat_map(|group| group.ages()) {
                prop_assert!((level[age] - 0.3).abs() < 1e-12);
            }

            let blocks: Vec<Block> = totals
                .iter()
                .flat_map(|&(a, x)| totals.iter().map(move |&(b, y)| (a, b, (x - y).abs())))
                .collect();
            let grid = ungroup_grid(&blocks);
            for (a, b, total) in blocks {
                let sum: f64 = a.ages().map(|age| grid.row(age).total_in(b)).sum();
                prop_assert!((sum - total).abs() < 1e-6);
            }
        }
    }
}
