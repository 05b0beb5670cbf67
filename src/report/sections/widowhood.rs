//! The chance of being widowed, the age at which it happens, and how long it lasts.

use super::{FEWEST_AGENTS, SEXES};
use crate::error::Result;
use crate::report::chart::{Plot, Swatch, Unit};
use crate::report::columns::Groups;
use crate::report::page::Html;
use crate::report::subject::Run;

const OLDEST: f64 = 100.0;

pub fn section(run: &Run, html: &mut Html) -> Result<()> {
    let columns = ["age", "ever_widowed", "widowings", "years_widowed"];
    let mut ages = Groups::read(run.results.table("widowhood")?, &["sex", "cohort"], columns)?;
    // A row is of an age on 1 January. Its widowings come, on average, at the next birthday.
    ages.0.values_mut().flatten().for_each(|row| row[0] += 1.0);
    ages.0.values_mut().for_each(|rows| rows.retain(|row| row[0] <= OLDEST));
    ages.0.retain(|_, rows| rows.iter().any(|&[_, ever, ..]| ever > 0.0));
    let decades = ages.0.keys().filter_map(|key| key.split_once(',')?.1.parse().ok());
    let cohorts = run.cohorts(decades, [-60, -40, -20, 0]);

    let chances = SEXES.map(|(sex, people, _)| {
        let plot = Plot::new(
            format!("{people} ever widowed"),
            Unit::Percent("Per cent, by decade of birth"),
            "Age",
        );
        plot.with_zero().in_order(
            cohorts.iter().map(|(born, label)| (label, ages.curve(&format!("{sex},{born}"), 1))),
        )
    });
    let agent = run.design.weight / f64::from(run.design.replications);
    let lengths = cohorts.get(cohorts.len().saturating_sub(1) / 2).and_then(|(born, label)| {
        let plot = Plot::new(
            format!("Length of widowhood, born in the {label}"),
            Unit::Plain("Mean years until remarriage or death"),
            "Age at widowing",
        );
        let plot = SEXES.into_iter().fold(plot.with_zero(), |plot, (sex, people, colour)| {
            let rows = ages.rows(&format!("{sex},{born}"));
            let enough = rows.filter(|&[_, _, widowings, _]| widowings >= FEWEST_AGENTS * agent);
            plot.line(people, Swatch::Line(colour), enough.map(|[age, .., years]| [age, years]))
        });
        plot.draw()
    });
    let headlines = [run.headline("share_of_aged_widowed")?, run.headline("mean_age_at_widowing")?];
    html.text("The chance of a first widowing is an Aalen-Johansen estimate, with one's own death as the competing risk. It is of everyone, married or not, who had not been widowed at the age where the curve starts. Lengths are given only where the run is long enough to see nearly every spell end.");
    html.charts(
        Plot::alike(chances).chain([lengths]).chain(headlines),
        "Nobody is widowed in this run.",
    );

    let columns = [
        "cohort",
        "from_age",
        "ever_widowed",
        "mean_age_at_widowhood",
        "years_widowed",
        "ends_in_remarriage",
    ];
    let summary = Groups::read(run.results.table("widowhood_cohorts")?, &["sex"], columns)?;
    let rows = SEXES.into_iter().flat_map(|(sex, people, _)| {
        let complete = summary.rows(sex).filter(|row| row.iter().all(|value| value.is_finite()));
        complete.map(move |[born, from, ever, age, years, remarry]| {
            let [ever, remarry] = [ever, remarry].map(|share| format!("{:.1}%", 100.0 * share));
            vec![
                format!("{people},\u{a0}{born}s"),
                from.to_string(),
                ever,
                format!("{age:.1}"),
                format!("{years:.1}"),
                remarry,
            ]
        })
    });
    let header = [
        "Born",
        "Followed from age",
        "Ever widowed",
        "Mean age then",
        "Mean years widowed",
        "Remarry",
    ];
    html.details("Cohorts followed to the end of their lives", |html| html.table(&header, rows));
    html.source("widowhood.csv, widowhood_cohorts.csv and measures.csv");
    Ok(())
}
