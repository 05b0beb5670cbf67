//! The spread between replications: fan charts, and its two sources where rates are uncertain.

use crate::error::Result;
use crate::report::chart::{BLUE, INK, ORANGE, Plot, Swatch};
use crate::report::columns::Groups;
use crate::report::measures::Measure;
use crate::report::page::Html;
use crate::report::subject::Run;

/// With fewer replications, less than one is expected beyond either edge of a 95% fan.
const ENOUGH_FOR_TAILS: u32 = 40;
/// From the widest in.
const FANS: [(&str, &str); 3] = [("95%", "#d6e8f4"), ("80%", "#a6cde7"), ("50%", "#68aad5")];
/// The measures whose two standard deviations are drawn year by year.
const SPLIT: [&str; 3] = ["population", "births", "deaths"];

pub fn section(run: &Run, html: &mut Html) -> Result<()> {
    let replications = run.design.replications;
    if replications < 2 {
        return Ok(());
    }
    let table = run.results.table("intervals")?;
    let quantiles = Groups::read(
        table,
        &["measure"],
        ["year", "q025", "q10", "q25", "q50", "q75", "q90", "q975"],
    )?;
    let moments = Groups::read(
        table,
        &["measure"],
        ["year", "mean", "standard_error", "sampling_sd", "rates_sd"],
    )?;
    let mut measures = Measure::in_order(quantiles.0.keys());
    measures.retain(|measure| moments.rows(measure.name).any(|[_, mean, ..]| mean.abs() > 0.0));

    let meaning = if run.design.uncertain_rates {
        "They show the scenario's uncertainty about its rates together with sampling noise."
    } else {
        "Rates are the same in all, so this is sampling noise, which shrinks as agents are added. It is not the uncertainty of a forecast."
    };
    let tails = if replications < ENOUGH_FOR_TAILS {
        " With so few replications, the outer bands are too narrow."
    } else {
        ""
    };
    html.text(&format!("The fans hold 50%, 80% and 95% of the {replications} replications in each year. {meaning}{tails}"));
    html.charts(measures.iter().map(|measure| fan(measure, &quantiles)), "");

    let uncertain = run.design.uncertain_rates;
    if uncertain {
        html.element("h3", "", "The two sources of variance");
        html.text("The spread between the replications' own projections is due to the rates. Each replication's departure from its own projection is sampling noise, and only that part shrinks as agents are added.");
        let split =
            measures.iter().filter(|measure| SPLIT.contains(&measure.name)).map(|measure| {
                Plot::new(format!("{}: standard deviation", measure.title), measure.unit, "Year")
                    .with_zero()
                    .line("From the rates", Swatch::Line(BLUE), moments.curve(measure.name, 4))
                    .line("From sampling", Swatch::Line(ORANGE), moments.curve(measure.name, 3))
                    .draw()
            });
        html.charts(split, "");
    }
    let year = format!("In {}", run.results.manifest.layout.end_year);
    let header = [
        &year,
        "Mean",
        "Its standard error",
        "2.5%",
        "97.5%",
        "SD from sampling",
        "SD from rates",
        "Rates' share of variance",
    ];
    let shown = if uncertain { header.len() } else { 5 };
    let rows = measures.iter().filter_map(|measure| {
        let [_, mean, error, sampling, rates] = moments.rows(measure.name).last()?;
        let [_, low, .., high] = quantiles.rows(measure.name).last()?;
        let share = 100.0 * rates * rates / (rates * rates + sampling * sampling);
        let cells = [
            measure.title.into(),
            measure.value(mean),
            measure.amount(error),
            measure.value(low),
            measure.value(high),
            measure.amount(sampling),
            measure.amount(rates),
            if share.is_finite() { format!("{share:.1}%") } else { String::new() },
        ];
        Some(cells[..shown].to_vec())
    });
    html.table(&header[..shown], rows).source("intervals.csv");
    Ok(())
}

fn fan(measure: &Measure, quantiles: &Groups<8>) -> Option<String> {
    let mut plot = Plot::new(format!("{}: replications", measure.title), measure.unit, "Year");
    for (place, (label, colour)) in FANS.into_iter().enumerate() {
        let edges =
            quantiles.rows(measure.name).map(|row| [row[0], row[1 + place], row[7 - place]]);
        plot = plot.band(label, colour, edges);
    }
    plot.line("Median", Swatch::Line(INK), quantiles.curve(measure.name, 4)).draw()
}
