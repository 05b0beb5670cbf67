//! The civilian noninstitutional population, where a scenario has it.

use crate::error::Result;
use crate::report::chart::{BLUE, GREEN, ORANGE, PURPLE, Plot, Swatch, Unit};
use crate::report::columns::Groups;
use crate::report::page::Html;
use crate::report::subject::Run;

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

pub fn section(run: &Run, html: &mut Html) -> Result<()> {
    if run.results.has("civilians") {
        let years = Groups::read(run.results.table("civilians")?, &[], CIVILIANS)?;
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
