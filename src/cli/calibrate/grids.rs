//! Marriage and divorce grids prepared from observed counts.

use super::{Out, columns, figure};
use crate::calibrate;
use crate::cli::flags::Overrides;
use crate::cli::warn;
use crate::error::{Error, Result};
use crate::rates::ObservedYear;
use crate::table::Table;

#[derive(clap::Args)]
#[group(id = "grids")]
pub struct Args {
    /// A scenario with [marriage.observed] or [divorce.observed]
    scenario: String,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    out: Out,
}

pub fn report(args: &Args) -> Result<()> {
    let built = calibrate::build(&args.overrides.load(&args.scenario)?)?;
    if built.observed.is_empty() {
        return Err(Error::input(format!(
            "{} has nothing to prepare: give counts of events as the `table` of [marriage] or \
             [divorce], and the people at risk as `observed.exposure`",
            args.scenario
        )));
    }
    built.notes.iter().for_each(|note| warn(note));
    let mut rows =
        vec![["process", "year", "events", "age-adjusted rate"].map(String::from).to_vec()];
    let mut summary = Table::new("observed", "process,year,events,age_adjusted_rate");
    for &ObservedYear { process, year, events, adjusted_rate, .. } in &built.observed {
        let when = year.map_or(String::new(), |year| year.to_string());
        rows.push(vec![process.name().into(), when, figure(events), figure(adjusted_rate)]);
        summary.cell(process.name()).cell(year).cells([events, adjusted_rate]).end_row();
    }
    args.out.finish(&columns(&rows), || {
        let by_process = built.observed.chunk_by(|a, b| a.process == b.process);
        by_process.filter_map(<[_]>::last).map(grid).chain([summary]).collect()
    })
}

/// The 87 by 87 rates, in the layout of a scenario's `table`.
fn grid(latest: &ObservedYear) -> Table {
    let mut table = Table::new(latest.process.name(), "husband_age,wife_age,per_100000");
    let ages = ObservedYear::AGES;
    let label = |age| format!("{age}{}", if Some(age) == ages.last { "+" } else { "" });
    for (his, hers) in ages.ages().flat_map(|his| ages.ages().map(move |hers| (his, hers))) {
        table.cells([label(his), label(hers)]).cell(1e5 * latest.rates[(his, hers)]).end_row();
    }
    table
}
