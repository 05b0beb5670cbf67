//! Children per married couple, where a scenario asks for them.

use crate::error::Result;
use crate::report::chart::{Plot, Unit};
use crate::report::columns::Groups;
use crate::report::page::Html;
use crate::report::subject::Run;

const HUSBANDS: [&str; 4] = ["25-29", "35-39", "45-49", "55-59"];

pub fn section(run: &Run, html: &mut Html) -> Result<()> {
    if run.results.has("family_size") {
        let sizes = Groups::read(
            run.results.table("family_size")?,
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
