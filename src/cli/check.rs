//! `kinsim check`: every problem of a scenario, or else what was understood.

use super::flags::Overrides;
use super::{print, warn};
use crate::calibrate;
use crate::demography::{Age, Marital, Sex};
use crate::error::{Error, Result};
use crate::model::{Event, Ledger};
use crate::output::grouped;
use crate::projection::project;
use crate::rates::Built;
use crate::scenario::{Reading, Scenario};
use std::fmt::Write;

#[derive(clap::Args)]
pub struct Args {
    /// A TOML file, its folder, or a built-in name
    scenario: String,
    #[command(flatten)]
    overrides: Overrides,
}

pub fn check(args: &Args) -> Result<()> {
    let Reading { scenario, mut problems } =
        Scenario::examine(&args.scenario, &args.overrides.options())?;
    scenario.iter().flat_map(Scenario::warnings).for_each(|warning| warn(warning));
    let built = scenario
        .as_ref()
        .map(calibrate::build)
        .and_then(|built| built.map_err(|e| problems.push(e)).ok());
    Error::all(problems)?;
    let Some((scenario, built)) = scenario.zip(built) else { return Ok(()) };
    built.notes.iter().for_each(|note| warn(note));
    print(&understood(&scenario, &built, &project(&built.rates)))
}

fn understood(scenario: &Scenario, built: &Built, ledger: &Ledger<f64>) -> String {
    let rates = &built.rates;
    let warnings = match built.notes.len() {
        0 => String::new(),
        count => format!(" that stop a run, but read the {count} warning(s)"),
    };
    let (first, last) = (scenario.start_year, scenario.end_year);
    let mut text = format!(
        "{}, {first} to {last}: no problems found{warnings}\n",
        scenario.name.replace(char::is_control, " ")
    );
    let years = if first == last { vec![first] } else { vec![first, last] };
    let mut row = |label: &str, cell: &dyn Fn(_) -> String| {
        let cells: String = years.iter().map(|&year| format!(" {:>15}", cell(year))).collect();
        let _ = write!(text, "\n{label:24}{cells}");
    };
    let rates_of = |year| &rates.years[ledger.layout.index_of(year)];
    let events = |year, event| ledger.events(year, event, |_| true).total();

    row("", &|year| format!("{year}"));
    row("population", &|year| grouped(ledger.people(year, |_, _| true).total()));
    for marital in Marital::ALL {
        let people = |year| ledger.people(year, |_, status| status.legal() == marital).total();
        row(&format!("  {}", marital.name()), &|year| grouped(people(year)));
    }
    for sex in Sex::ALL {
        let at_birth = |year| rates_of(year).mortality.life_expectancy[sex][Age(0)];
        row(&format!("life expectancy, {}", sex.name()), &|year| format!("{:.2}", at_birth(year)));
    }
    row("total fertility", &|year| format!("{:.3}", rates_of(year).fertility.rate.total()));
    row("net migration", &|year| grouped(rates_of(year).migration.net()));
    row("marriages", &|year| grouped(events(year, Event::Marriage) / 2.0));
    row("divorces", &|year| grouped(events(year, Event::Divorce) / 2.0));
    text + "\n\nMarriages, divorces and the people of later years are projected.\n"
}
