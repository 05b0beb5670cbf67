//! The spread of the totals and the headline measures over replications.

use super::{Total, Totals};
use crate::model::Layout;
use crate::table::Table;
use statrs::distribution::{ContinuousCDF, StudentsT};

const QUANTILES: [f64; 7] = [0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975];

/// A name, a count, and the count that it is divided by, if any.
type Ratio = (&'static str, Total, Option<Total>);

const HEADLINES: [Ratio; 3] = [
    ("share_of_children_orphaned", Total::Orphans, Some(Total::KnownChildren)),
    ("share_of_aged_widowed", Total::AgedWidowed, Some(Total::Aged)),
    ("mean_age_at_widowing", Total::AgesAtWidowing, Some(Total::Widowings)),
];

fn value((_, count, base): Ratio, totals: &Totals) -> f64 {
    totals[count] / base.map_or(1.0, |base| totals[base])
}

/// `measures.csv`: the headline measures of each replication.
pub fn replications(layout: &Layout, replications: &[Vec<Totals>]) -> Table {
    let mut table = Table::new(
        "measures",
        &format!("replication,year,{}", HEADLINES.map(|(name, ..)| name).join(",")),
    );
    for (replication, years) in (1i64..).zip(replications) {
        for (year, totals) in layout.years().zip(years) {
            table
                .cell(replication)
                .cell(year)
                .cells(HEADLINES.map(|measure| value(measure, totals)))
                .end_row();
        }
    }
    table
}

/// `intervals.csv`. `projected` has each replication's own projection, where rates are uncertain.
pub fn intervals(
    layout: &Layout,
    simulated: &[Vec<Totals>],
    projected: Option<&[Vec<Totals>]>,
) -> Table {
    let header = "year,measure,mean,standard_error,mean_lower_95,mean_upper_95,\
        q025,q10,q25,q50,q75,q90,q975,sd,sampling_sd,rates_sd,replications";
    let mut table = Table::new("intervals", header);
    let counts = Total::columns(layout).iter().map(|&(total, name)| (name, total, None));
    let usual_t = student_95(simulated.len() as f64 - 1.0);
    for measure in counts.chain(HEADLINES) {
        for (index, year) in layout.years().enumerate() {
            let pairs = (0..simulated.len()).map(|r| {
                (
                    value(measure, &simulated[r][index]),
                    projected.map_or(0.0, |projected| value(measure, &projected[r][index])),
                )
            });
            add_spread(table.cell(year).cell(measure.0), pairs, usual_t);
        }
    }
    table
}

/// Adds measures that the projection lacks to `measures.csv` and `intervals.csv`, among `tables`.
/// `values` are by replication and year.
pub fn add_measures<const N: usize>(
    tables: &mut [Table],
    layout: &Layout,
    names: [&str; N],
    values: &[Vec<[f64; N]>],
    uncertain_rates: bool,
) {
    // Without a projection, the spread that uncertain rates cause cannot be told from the rest.
    let projected = if uncertain_rates { f64::NAN } else { 0.0 };
    let usual_t = student_95(values.len() as f64 - 1.0);
    for table in tables {
        if table.name() == "measures" {
            let mut more = Table::new("measures", &names.join(","));
            values.iter().flatten().for_each(|&year| more.cells(year).end_row());
            *table = Table::of("measures", [table.columns(), more.columns()].concat());
        } else if table.name() == "intervals" {
            for (measure, name) in names.into_iter().enumerate() {
                for (index, year) in layout.years().enumerate() {
                    let pairs = values.iter().map(|years| (years[index][measure], projected));
                    add_spread(table.cell(year).cell(name), pairs, usual_t);
                }
            }
        }
    }
}

/// Ends a row of `intervals.csv`. `pairs` are each replication's value and its own projection's,
/// and `usual_t` is Student's for all of them.
fn add_spread(table: &mut Table, pairs: impl ExactSizeIterator<Item = (f64, f64)>, usual_t: f64) {
    let replications = pairs.len();
    let (mut values, expected): (Vec<_>, Vec<_>) =
        pairs.filter(|(value, _)| value.is_finite()).unzip();
    let n = values.len();
    let (mean, sd) = mean_and_sd(values.iter().copied());
    let sampling =
        mean_and_sd(values.iter().zip(&expected).map(|(value, expected)| value - expected)).1;
    let error = sd / (n as f64).sqrt();
    let reach = error * if n == replications { usual_t } else { student_95(n as f64 - 1.0) };
    values.sort_by(f64::total_cmp);
    table.cells([mean, error, mean - reach, mean + reach]);
    table.cells(QUANTILES.map(|share| quantile(&values, share)));
    table.cells([sd, sampling, mean_and_sd(expected.iter().copied()).1]).cell(n as i64).end_row();
}

/// The standard errors on either side of a mean that make its 95% interval.
pub fn student_95(degrees_of_freedom: f64) -> f64 {
    StudentsT::new(0.0, 1.0, degrees_of_freedom).map_or(f64::NAN, |t| t.inverse_cdf(0.975))
}

pub fn mean_and_sd(values: impl ExactSizeIterator<Item = f64> + Clone) -> (f64, f64) {
    let n = values.len() as f64;
    let mean = values.clone().sum::<f64>() / n;
    (
        mean,
        if n > 1.0 {
            (values.map(|value| (value - mean).powi(2)).sum::<f64>() / (n - 1.0)).sqrt()
        } else {
            f64::NAN
        },
    )
}

/// Linear between order statistics, as R and NumPy have it by default.
fn quantile(sorted: &[f64], share: f64) -> Option<f64> {
    let place = share * sorted.len().checked_sub(1)? as f64;
    let (below, above) = (sorted[place as usize], sorted[place.ceil() as usize]);
    Some(below + place.fract() * (above - below))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_and_spread_follow_the_textbook() {
        let values = [1.0, 2.0, 4.0, 9.0];
        assert_eq!(
            [0.0, 0.25, 0.5, 1.0].map(|share| quantile(&values, share).unwrap()),
            [1.0, 1.75, 3.0, 9.0]
        );
        assert_eq!(mean_and_sd(values.into_iter()), (4.0, (38.0f64 / 3.0).sqrt()));
    }
}
