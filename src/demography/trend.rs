//! From recent experience to ultimate assumptions, and the straight line through two series.

use super::Year;

/// The average of the last five values, weighted 1 to 5 from the oldest to the latest. A shorter
/// series lacks the lowest weights.
pub fn recent_average(values: &[f64]) -> f64 {
    let weighted = values.iter().rev().zip([5.0, 4.0, 3.0, 2.0, 1.0]);
    let (sum, weights) = weighted.fold((0.0, 0.0), |(s, t), (value, w)| (s + w * value, t + w));
    sum / weights
}

/// The years over which an assumption moves from its first value to its ultimate one.
#[derive(Clone, Copy, Debug)]
pub struct Approach {
    pub first: Year,
    pub ultimate: Year,
}

impl Approach {
    /// SSA reaches its ultimate values in the 25th year.
    pub const USUAL_YEARS: i16 = 25;

    /// A parabola whose yearly change shrinks evenly to nothing (SSA 2025, section 1.6.c).
    pub fn slowing(self, year: Year, [first, ultimate]: [f64; 2]) -> f64 {
        let left = self.left(year, |elapsed| elapsed);
        ultimate + (first - ultimate) * left * left
    }

    /// Linear in the logarithm of the year's number, the first year being number 1.
    pub fn logarithmic(self, year: Year, [first, ultimate]: [f64; 2]) -> f64 {
        ultimate + (first - ultimate) * self.left(year, libm::log1p)
    }

    /// The share of the way that is still to go, on a `scale` of the years elapsed.
    fn left(self, year: Year, scale: fn(f64) -> f64) -> f64 {
        if year >= self.ultimate {
            return 0.0;
        }
        let since_first = |year: Year| scale(f64::from((year - self.first).max(0)));
        1.0 - since_first(year) / since_first(self.ultimate).max(f64::MIN_POSITIVE)
    }
}

/// A least-squares line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    pub intercept: f64,
    pub slope: f64,
}

impl Line {
    /// The regression of y on x, unless x does not vary.
    pub fn through(points: &[(f64, f64)]) -> Option<Line> {
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            points.iter().map(|&(x, y)| of(x, y)).sum::<f64>() / points.len() as f64
        };
        let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
        let variance = mean(&|x, _| (x - mean_x) * (x - mean_x));
        let slope = mean(&|x, y| (x - mean_x) * (y - mean_y)) / variance;
        (variance > 1e-18 * mean_x * mean_x)
            .then_some(Line { intercept: mean_y - slope * mean_x, slope })
    }

    pub fn at(self, x: f64) -> f64 {
        self.intercept + self.slope * x
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_latest_of_five_years_weighs_most() {
        assert_eq!(recent_average(&[99.0, 15.0, 0.0, 0.0, 0.0, 30.0]), 11.0);
        assert_eq!(recent_average(&[9.0, 0.0]), 4.0);
    }

    #[test]
    fn a_path_slows_until_its_25th_year() {
        let approach = Approach { first: Year(2025), ultimate: Year(2049) };
        for shape in [Approach::slowing, Approach::logarithmic] {
            let at = |year| shape(approach, Year(year), [3.0, 4.0]);
            assert_eq!([at(2025), at(2049), at(2090)], [3.0, 4.0, 4.0]);
            let steps: Vec<f64> = (2025..2050).map(|year| at(year + 1) - at(year)).collect();
            assert!(steps.windows(2).all(|pair| pair[1] < pair[0]));
        }
        assert_eq!(approach.slowing(Year(2037), [3.0, 4.0]), 3.75);
        // ln 5 is half of ln 25.
        assert!((approach.logarithmic(Year(2029), [3.0, 4.0]) - 3.5).abs() < 1e-12);
    }

    #[test]
    fn the_regression_of_anscombes_first_series() {
        let x = [10.0, 8.0, 13.0, 9.0, 11.0, 14.0, 6.0, 4.0, 12.0, 7.0, 5.0];
        let y = [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68];
        let line = Line::through(&Vec::from_iter(x.into_iter().zip(y))).unwrap();
        assert!((line.intercept - 3.0).abs() < 1e-3 && (line.slope - 0.5).abs() < 1e-3);
        assert_eq!(Line::through(&[(0.1, 1.0), (0.1, 2.0), (0.1, 4.0)]), None);
        assert_eq!(Line::through(&[]), None);
    }
}
