//! Who has lost a parent: children year by year, everyone by age, and cohorts over their lives.

use super::FEWEST_AGENTS;
use crate::demography::Year;
use crate::error::Result;
use crate::report::chart::{BLUE, ORANGE, PURPLE, Plot, SKY, Unit};
use crate::report::columns::Groups;
use crate::report::page::Html;
use crate::report::subject::Run;

/// Past this age hardly anyone has a parent.
const OLDEST: f64 = 90.0;
const FATES: [(&str, &str); 4] =
    [("Both", BLUE), ("Mother only", SKY), ("Father only", PURPLE), ("Neither", ORANGE)];

pub fn section(run: &Run, html: &mut Html) -> Result<()> {
    let columns = ["age", "both_alive", "only_mother_alive", "only_father_alive", "neither_alive"];
    let stocks =
        Groups::read_years(run.results.table("orphanhood")?, &run.ends(), &["year"], columns)?;
    let columns = ["age", "lost_mother", "lost_father", "lost_both", "agents"];
    let mut chances = Groups::read(run.results.table("orphanhood_cohorts")?, &["cohort"], columns)?;
    for ages in chances.0.values_mut() {
        ages.retain(|&[age, .., agents]| age <= OLDEST && agents >= FEWEST_AGENTS);
    }
    let followed = chances.0.iter().filter(|(_, ages)| !ages.is_empty());
    let cohorts =
        run.cohorts(followed.filter_map(|(born, _)| born.parse().ok()), [-60, -30, 0, 30]);

    html.text("Shares are of the people whose parents' fates are both known: a parent who is unknown or abroad is never counted as dead. The curves by decade of birth are Kaplan-Meier estimates, and end where the run does.");
    let by_age = run.ends().into_iter().map(|year| living_parents(year, &stocks));
    let by_cohort =
        (1..).zip(["their mother", "their father", "both parents"]).map(|(column, parent)| {
            let plot = Plot::new(
                format!("Have lost {parent}"),
                Unit::Percent("Per cent, by decade of birth"),
                "Age",
            );
            plot.with_zero()
                .in_order(
                    cohorts
                        .iter()
                        .map(|(born, label)| (label, chances.curve(&born.to_string(), column))),
                )
                .draw()
        });
    let headline = run.headline("share_of_children_orphaned")?;
    html.charts(
        [headline].into_iter().chain(by_age).chain(by_cohort),
        "Nobody in this run has two known parents.",
    );

    let compared = ["children_only_mother_alive", "children_only_father_alive"]
        .map(|name| run.against_projection(name));
    if compared.iter().any(Option::is_some) {
        html.text(if run.validation.standard.orphans_comparable {
            "The projection follows children by their parents' ages, and here its assumptions are the simulation's."
        } else {
            "The projection gives parents the general mortality and migrant children the natives' orphanhood, and knows every parent. The simulation of this scenario does not, so a gap below is a difference of method."
        });
        html.charts(compared, "");
    }
    html.source("orphanhood.csv, orphanhood_cohorts.csv, measures.csv and validation.csv");
    Ok(())
}

fn living_parents(year: Year, stocks: &Groups<5>) -> Option<String> {
    let mut plot = Plot::new(
        format!("Living parents in {year}"),
        Unit::Percent("Per cent of each age"),
        "Age",
    );
    for (fate, (label, colour)) in FATES.into_iter().enumerate() {
        let ages = stocks.rows(&year.to_string()).filter(|row| row[0] <= OLDEST);
        let band = ages.map(|[age, fates @ ..]| {
            let share =
                |count: usize| fates[..count].iter().sum::<f64>() / fates.iter().sum::<f64>();
            [age, share(fate), share(fate + 1)]
        });
        plot = plot.band(label, colour, band);
    }
    plot.draw()
}
