//! The simulation against the projection: stocks, events, and the indicators that follow from them.

use super::{SEXES, STATUSES};
use crate::error::Result;
use crate::observe::variable;
use crate::output::Total;
use crate::report::chart::{BLUE, INK, Plot, Swatch, Unit};
use crate::report::columns::Groups;
use crate::report::measures::{Measure, relative};
use crate::report::page::Html;
use crate::report::subject::{BAND, Run};
use crate::validate::Kind;

pub fn stocks(run: &Run, html: &mut Html) -> Result<()> {
    html.text(
        "The simulation follows individuals by chance; the projection carries expected counts under the same rates. \
         Each band holds the difference that chance alone gives in 95% of runs, year by year. \
         A stock keeps its people for years, so its line may leave the band for a long stretch without any fault. \
         The verdict allows for the number of comparisons; the bands do not.",
    );
    let mut statuses =
        Plot::new("People by marital status", Unit::Count("people"), "Year").with_zero();
    for (name, label, colour) in STATUSES {
        let years = run.by_year(name);
        statuses = statuses.line(
            label,
            Swatch::Line(colour),
            years.iter().map(|&(year, e)| [year, e.micro]),
        );
    }
    for (name, ..) in STATUSES {
        let years = run.by_year(name);
        statuses = statuses.line(
            "Projected",
            Swatch::Dashed(INK),
            years.iter().map(|&(year, e)| [year, e.reference]),
        );
    }
    html.charts([run.against_projection("population"), statuses.draw(), dependency(run)?], "");
    html.charts(totals(run, true).map(|name| gap(run, name)), "");
    html.details("Totals over the whole run", |html| {
        html.text("Stocks are summed over the years, and so are in person-years.").table(
            &["", "Simulated", "Projected", "Difference", "Standard errors", "Verdict"],
            whole_run(run),
        )
    });
    html.source("validation.csv and indicators.csv");
    Ok(())
}

pub fn events(run: &Run, html: &mut Html) -> Result<()> {
    let charts = totals(run, false).map(|name| run.against_projection(name));
    html.text("Events in each year. A kind of event that never happens has no chart.");
    html.charts(charts, "Nothing happens in this run.");
    let columns = [
        "year",
        "life_expectancy_female",
        "life_expectancy_male",
        "life_expectancy_65_female",
        "life_expectancy_65_male",
        "total_fertility",
    ];
    let [simulated, projected] = indicators(run, columns)?;
    let expectancy = |title, first: usize| {
        let plot = (first..).zip(SEXES).fold(
            Plot::new(title, Unit::Plain("Years"), "Year"),
            |plot, (column, (_, label, colour))| {
                plot.line(label, Swatch::Line(colour), simulated.curve("", column))
            },
        );
        (first..first + 2)
            .fold(plot, |plot, column| {
                plot.line("Scenario's rates", Swatch::Dashed(INK), projected.curve("", column))
            })
            .draw()
    };
    let fertility = Plot::new("Total fertility", Unit::Plain("Children per woman"), "Year")
        .line("Simulated", Swatch::Line(BLUE), simulated.curve("", 5))
        .line("Scenario's rates", Swatch::Dashed(INK), projected.curve("", 5));
    let fertility =
        fertility.draw().filter(|_| projected.curve("", 5).any(|[_, children]| children > 0.0));
    html.text("Life expectancy and total fertility are measured from the simulated deaths and births. An age with too few agents takes the scenario's rate.");
    html.charts(
        [
            expectancy("Life expectancy at birth", 1),
            expectancy("Life expectancy at 65", 3),
            fertility,
        ],
        "",
    );
    html.source("validation.csv and indicators.csv");
    Ok(())
}

/// The names of the stocks of `totals.csv`, or of its events.
fn totals(run: &Run, stocks: bool) -> impl Iterator<Item = &'static str> + use<> {
    let names = Total::columns(&run.results.manifest.layout).iter().map(|&(_, name)| name);
    names.filter(move |name| variable(name).is_some_and(|v| (v.kind == Kind::Stock) == stocks))
}

/// The simulation's indicators and the projection's.
fn indicators<const N: usize>(run: &Run, columns: [&str; N]) -> Result<[Groups<N>; 2]> {
    let read = |file| Groups::read(run.results.table(file)?, &[], columns);
    Ok([read("indicators")?, read("macro/indicators")?])
}

fn dependency(run: &Run) -> Result<Option<String>> {
    let [simulated, projected] = indicators(run, ["year", "aged_dependency_ratio"])?;
    let unit = Unit::Percent("People aged 65 and over per 100 aged 20 to 64");
    let label = if run.design.uncertain_rates {
        "Projected with the scenario's rates"
    } else {
        "Projected"
    };
    Ok(Plot::new("Aged dependency ratio", unit, "Year")
        .line("Simulated", Swatch::Line(BLUE), simulated.curve("", 1))
        .line(label, Swatch::Dashed(INK), projected.curve("", 1))
        .draw())
}

/// A stock's relative difference from the projection, which its own chart is too coarse to show.
fn gap(run: &Run, name: &str) -> Option<String> {
    let (mut years, reach) = (run.by_year(name), run.reach());
    // A share of less than one agent says nothing, and would crush the rest of the chart.
    years.retain(|(_, e)| e.reference >= run.validation.standard.people_per_agent);
    let title = format!("{}: simulated less projected", Measure::named(name).title);
    let band = years.iter().map(|&(year, e)| {
        let reach = reach * e.standard_error / e.reference;
        [year, (-reach).max(-1.0), reach]
    });
    let line = years.iter().map(|&(year, e)| [year, e.micro / e.reference - 1.0]);
    Plot::new(title, Unit::Percent("Per cent of the projection"), "Year")
        .band("95% band", BAND, band)
        .line("Difference", Swatch::Line(BLUE), line)
        .draw()
}

fn whole_run(run: &Run) -> impl Iterator<Item = Vec<String>> {
    let totals = run.validation.comparisons.iter().filter(|comparison| {
        let e = &comparison.estimate;
        e.quantity.detail() == 0 && (e.micro != 0.0 || e.reference != 0.0)
    });
    totals.map(|comparison| {
        let (e, count) = (&comparison.estimate, Measure::named("population"));
        vec![
            e.quantity.name().replace('_', " "),
            count.value(e.micro),
            count.value(e.reference),
            e.relative_difference().map_or(String::new(), relative),
            format!("{:.1}", e.standard_errors_apart()),
            comparison.verdict.name().replace('_', " "),
        ]
    })
}
