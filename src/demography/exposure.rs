//! Who is exposed to marriage and to divorce, by both ages, and the age-adjusted rate of a grid.

use super::{Age, AgeGroup, ByAge, Grid};

/// The denominators of a grid of central rates.
#[derive(Clone, Debug)]
pub struct Exposure {
    pub cells: Grid,
    /// The denominator of the rate over all ages.
    pub whole: f64,
}

impl Exposure {
    /// Geometric means of the unmarried. The whole is the geometric mean of the totals aged 15 and
    /// over, as in Study 112 and the prose of SSA (2025), not the sum of its equation 1.6.2.
    pub fn to_marriage([men, women]: &[ByAge; 2]) -> Self {
        let adults = AgeGroup::open(15);
        Self {
            cells: Grid::from_fn(|his, hers| (men[his] * women[hers]).sqrt()),
            whole: (men.total_in(adults) * women.total_in(adults)).sqrt(),
        }
    }

    pub fn to_divorce(couples: Grid) -> Self {
        Self { whole: couples.total(), cells: couples }
    }

    /// The events that `rates` give in a year.
    pub fn events(&self, rates: &Grid) -> f64 {
        Age::all().map(|age| self.cells.row(age).times(rates.row(age)).total()).sum()
    }

    /// The age-adjusted rate of `rates`, with this as the standard population.
    pub fn adjusted_rate(&self, rates: &Grid) -> f64 {
        if self.whole > 0.0 { self.events(rates) / self.whole } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marriages_are_divided_by_the_geometric_mean_of_the_adult_totals() {
        let at = |people: [(i16, f64); 3]| {
            ByAge::from_fn(|age| people.iter().find(|p| Age(p.0) == age).map_or(0.0, |p| p.1))
        };
        let men = at([(5, 999.0), (20, 900.0), (30, 1600.0)]);
        let women = at([(5, 999.0), (20, 36.0), (30, 64.0)]);
        let rates = Grid::from_fn(|a, b| if a >= b && b >= Age(20) { 0.1 } else { 0.0 });
        // 0.1 (30·6 + 40·6 + 40·8) marriages, over 50·10.
        let rate = Exposure::to_marriage(&[men, women]).adjusted_rate(&rates);
        assert!((rate - 74.0 / 500.0).abs() < 1e-12);
    }
}
