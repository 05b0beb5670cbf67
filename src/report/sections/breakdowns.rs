//! The tables that only some scenarios have: legal status, civilians, and children per couple.

use crate::error::Result;
use crate::report::chart::{BLUE, GREEN, ORANGE, PURPLE, Plot, Swatch, Unit};
use crate::report::columns::Groups;
use crate::report::page::Html;
use crate::report::run::Run;

/// The columns of `civilians.csv`, each a part of the one before.
const CIVILIANS: [&str; 6] =
    ["year", "population", "residents_and_forces", "resident", "civilian", "noninstitutional"];
/// Those whom each of them leaves out.
const LEFT_OUT: [(&str, &str); 4] = [
    ("Non-resident civilians", PURPLE),
    ("Forces overseas", GREEN),
    ("Forces at home", ORANGE),
    ("Other civilians", BLUE),
];
const HUSBANDS: [&str; 4] = ["25-29", "35-39", "45-49", "55-59"];

pub fn legal_status(run: &Run, html: &mut Html) -> Result<()> {
    if run.has("streams.csv") {
        let names = [
            "temporary_population",
            "temporary_immigration",
            "temporary_emigration",
            "status_adjustments",
        ];
        html.text("The people who are temporary or unlawfully present, and the streams that change their number.");
        html.charts(
            names.map(|name| run.against_projection(name)),
            "Nobody is temporary or unlawfully present.",
        );
        html.source("validation.csv; streams.csv has the full account by age and sex");
    }
    Ok(())
}

pub fn civilians(run: &Run, html: &mut Html) -> Result<()> {
    if run.has("civilians.csv") {
        let years = Groups::read(&run.stored.table("civilians.csv")?, &[], CIVILIANS)?;
        let mut others =
            Plot::new("The rest of the population", Unit::Count("people"), "Year").with_zero();
        for (place, (label, colour)) in LEFT_OUT.into_iter().enumerate() {
            let people = years.rows("").map(|row| [row[0], row[place + 1] - row[place + 2]]);
            if people.clone().any(|[_, people]| people.abs() >= 0.5) {
                others = others.line(label, Swatch::Line(colour), people);
            }
        }
        html.text("The civilian noninstitutional population follows from the simulated one through the scenario's ratios and counts. “Other civilians” are those in institutions, and also those living elsewhere unless the scenario has a table of residents.");
        html.charts([run.against_projection("noninstitutional"), others.draw()], "");
        html.source("validation.csv and civilians.csv");
    }
    Ok(())
}

pub fn family_size(run: &Run, html: &mut Html) -> Result<()> {
    if run.has("family_size.csv") {
        let sizes = Groups::read(
            &run.stored.table("family_size.csv")?,
            &["age"],
            ["year", "counted", "fitted"],
        )?;
        let unit = Unit::Plain("Children under 18, by the husband's age");
        let charts = (1..)
            .zip(["Children per couple, counted", "Children per couple, fitted"])
            .map(|(column, title)| {
                let curves = HUSBANDS.map(|ages| (ages, sizes.curve(ages, column)));
                Plot::new(title, unit, "Year").in_order(curves)
            });
        html.text("Among married couples with children. “Counted” is from the simulated families. “Fitted”, where the scenario has a survey, carries the projection's children per husband onto that survey's scale by regression. They are different methods, and need not agree.");
        html.charts(Plot::alike(charts), "No married couple has children.")
            .source("family_size.csv");
    }
    Ok(())
}
