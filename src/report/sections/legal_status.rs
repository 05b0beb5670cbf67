//! The temporary or unlawfully present, where a scenario has them.

use crate::error::Result;
use crate::report::page::Html;
use crate::report::subject::Run;

pub fn section(run: &Run, html: &mut Html) -> Result<()> {
    if run.results.has("streams") {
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
