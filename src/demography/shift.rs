//! A schedule moved to later or earlier ages, in the same shape (Zeng, Stallard and Wang, note 1).

use super::{Age, ByAge, Grid};

impl ByAge {
    /// The mean exact age of a schedule by age at the event, unless it is empty.
    pub fn mean_age(&self) -> Option<f64> {
        let years: f64 = Age::all().map(|age| (f64::from(age.0) + 0.5) * self[age]).sum();
        (self.total() > 0.0).then(|| years / self.total())
    }

    /// Every value `years` later. A fraction divides it between two ages, so the mean moves by
    /// exactly `years`, unless values fall under `youngest` or past the oldest age and are lost.
    pub fn shifted(&self, years: f64, youngest: Age) -> ByAge {
        let (whole, part) = split(years);
        let value =
            |age: Age| if age < Age::NEWBORN || age > Age::OLDEST { 0.0 } else { self[age] };
        ByAge::from_fn(|age| match age - whole {
            _ if age < youngest => 0.0,
            from => (1.0 - part) * value(from) + part * value(from - 1),
        })
    }
}

impl Grid {
    /// As [`ByAge::shifted`], along the first and the second partner's ages.
    pub fn shifted(&self, [first, second]: [f64; 2], youngest: Age) -> Grid {
        let (whole, part) = split(first);
        let mut shifted = Grid::zero();
        for from in Age::all() {
            let row = self.row(from).shifted(second, youngest);
            for (to, share) in [(from + whole, 1.0 - part), (from + whole + 1, part)] {
                if (youngest..=Age::OLDEST).contains(&to) {
                    shifted.row_mut(to).add_scaled(&row, share);
                }
            }
        }
        shifted
    }
}

/// The whole years of a shift, and the fraction left over.
fn split(years: f64) -> (i16, f64) {
    let years = years.clamp(-(Age::COUNT as f64), Age::COUNT as f64);
    (years.floor() as i16, years - years.floor())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn triangle(peak: i16) -> ByAge {
        ByAge::from_fn(|Age(x)| f64::from((8 - (x - peak).abs()).max(0)))
    }

    #[test]
    fn a_shift_moves_the_mean_and_keeps_the_total() {
        assert_eq!(triangle(25).shifted(3.0, Age(10)), triangle(28));
        for years in [2.3, -1.75] {
            let moved = triangle(25).shifted(years, Age(10));
            assert!((moved.mean_age().unwrap() - (25.5 + years)).abs() < 1e-12);
            assert!((moved.total() - 64.0).abs() < 1e-12);
        }
        assert_eq!(triangle(25).shifted(-10.0, Age(15)).total(), 36.0);
        assert_eq!(triangle(25).shifted(1e9, Age(15)).mean_age(), None);
    }

    #[test]
    fn each_side_of_a_grid_moves_by_its_own_years() {
        let (men, women) = (triangle(27), triangle(24));
        let moved = Grid::from_fn(|a, b| men[a] * women[b]).shifted([3.5, -0.25], Age(14));
        let means = moved.margins().map(|margin| margin.mean_age().unwrap());
        assert!((means[0] - 31.0).abs() < 1e-12 && (means[1] - 24.25).abs() < 1e-12);
        assert!((moved.total() - 64.0 * 64.0).abs() < 1e-9);
    }
}
