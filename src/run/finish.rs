//! From a complete tally to the tables of a folder.

use super::pieces::Piece;
use super::study::{Projected, Study};
use super::tally::Tally;
use super::validation::validate;
use crate::accounts::legal_status::Temporary;
use crate::demography::Age;
use crate::error::Result;
use crate::model::{Event, Layout, Ledger};
use crate::output::{
    self, Contents, File, Listed, Manifest, Staging, Total, Totals, Validated, hexadecimal,
};
use crate::rates::Rates;
use crate::scenario::{Bundle, Scenario};
use crate::validate::Validation;
use rayon::prelude::*;
use std::path::PathBuf;

pub const PART_FILE: &str = "shards.bin";

/// What a command tells of the folder that it wrote.
#[derive(Debug)]
pub struct Finished {
    pub folder: PathBuf,
    pub manifest: Manifest,
    /// Each year's totals in real people: a run's mean and its projection's, or a projection's.
    pub totals: Vec<Vec<Totals>>,
    pub validation: Option<Validation>,
}

/// Makes some of a folder's files.
type Job<'a> = Box<dyn Fn() -> Vec<File> + Send + Sync + 'a>;

/// The tables that a simulation and a projection both have. `weight` is a simulation's.
fn common_tables<'a>(
    ledger: &'a Ledger<f64>,
    rates: &'a Rates,
    weight: Option<f64>,
) -> Vec<Job<'a>> {
    vec![
        Box::new(move || vec![output::population(ledger)]),
        Box::new(move || vec![output::events(ledger)]),
        Box::new(move || vec![output::unions(ledger), output::indicators(ledger, rates, weight)]),
    ]
}

fn projection_tables<'a>(projected: &'a Projected, rates: &'a Rates) -> Vec<Job<'a>> {
    let layout = &projected.ledger.layout;
    let mut jobs = common_tables(&projected.ledger, rates, None);
    jobs.push(Box::new(move || output::children(layout, &projected.children)));
    jobs.push(Box::new(move || vec![output::totals(layout, [(0, &projected.totals[..])])]));
    let (first, last) = (&rates.start.couples, &projected.last_couples);
    jobs.push(Box::new(move || vec![output::couple_ages(layout, first, last)]));
    jobs.push(Box::new(move || {
        projected.divider.tables(&projected.ledger, &projected.divided.temporary, projected, None)
    }));
    jobs
}

/// Runs the jobs, and writes the files of each under its prefix.
fn write<'a>(staging: &Staging, jobs: impl IntoIterator<Item = (&'a str, Job<'a>)>) -> Result<()> {
    let jobs: Vec<_> = jobs.into_iter().collect();
    jobs.par_iter().with_max_len(1).try_for_each(|(prefix, job)| {
        job()
            .into_iter()
            .try_for_each(|(name, bytes)| staging.write(&(format!("{prefix}{name}"), bytes)))
    })
}

/// Writes the copy of the scenario and the manifest, which lists them, all that has been written,
/// and the histories of `tally`.
fn describe(
    staging: &Staging,
    scenario: &Scenario,
    tally: Option<&Tally>,
    manifest: &mut Manifest,
) -> Result<()> {
    let Bundle { scenario, mut files } = scenario.bundle();
    files.insert("scenario.toml".into(), scenario.into());
    for (name, bytes) in files {
        staging.write(&(format!("{}/{name}", Manifest::SCENARIO), bytes))?;
    }
    if manifest.contents == Contents::Run {
        staging.write_unlisted(&manifest.to_file())?;
        staging.write(&crate::report::build(&staging.folder())?)?;
    }
    let mut listing = staging.listing();
    for (name, checksum) in tally.iter().flat_map(|tally| &tally.files) {
        let bytes = staging.folder().join(name).metadata().ok().map(|about| about.len());
        let sha256 = Some(hexadecimal(checksum));
        listing.0.insert(name.clone(), Listed { bytes, rows: None, sha256 });
    }
    manifest.files = Some(listing);
    staging.write_unlisted(&manifest.to_file())
}

pub(super) fn projection(
    scenario: &Scenario,
    rates: &Rates,
    mut notes: Vec<String>,
    staging: Staging,
) -> Result<Finished> {
    let projected = Projected::new(rates);
    notes.extend(outflow_notes(&projected.ledger, "projection").chain(projected.divider.notes()));
    let mut manifest = Manifest::new(scenario, Layout::of(rates), None, notes);
    let jobs = projection_tables(&projected, rates).into_iter().map(|job| ("", job));
    if let Err(error) =
        write(&staging, jobs).and_then(|()| describe(&staging, scenario, None, &mut manifest))
    {
        staging.abandon();
        return Err(error);
    }
    Ok(Finished {
        folder: staging.commit()?,
        manifest,
        totals: vec![projected.totals],
        validation: None,
    })
}

pub(super) fn part(
    study: &Study,
    mut manifest: Manifest,
    tally: &Tally,
    staging: Staging,
) -> Result<Finished> {
    staging.write(&(PART_FILE.into(), Piece::encode(tally, &manifest)))?;
    describe(&staging, &study.scenario, Some(tally), &mut manifest)?;
    Ok(Finished { folder: staging.commit()?, manifest, totals: Vec::new(), validation: None })
}

/// Writes the folder of a run from the tally of all its shards.
pub fn finish(study: &Study, tally: &Tally, staging: Staging) -> Result<Finished> {
    let (layout, design, projected) = (study.layout(), &study.design, &study.central.projection);
    let weight = design.weight / f64::from(design.replications);
    let mean = tally.ledger.map(|agents| agents as f64 * weight);
    let scaled =
        |years: &Vec<Totals>| years.iter().map(|totals| totals.scaled(design.weight)).collect();
    let simulated: Vec<Vec<Totals>> = tally.simulated.values().map(scaled).collect();
    let own_projections: Vec<_> = tally.projected.values().cloned().collect();
    let validation = validate(study, tally)?;

    let mut jobs = common_tables(&mean, study.rates(), Some(weight));
    jobs.push(Box::new(|| vec![output::validation(&validation), output::kin(&tally.kin)]));
    jobs.push(Box::new(|| Vec::from_iter(tally.lives.clone())));
    jobs.push(Box::new(|| output::orphanhood(&tally.ledger, &tally.orphans, weight)));
    jobs.push(Box::new(|| output::widowhood(&tally.ledger, &tally.ever_widowed, weight)));
    jobs.push(Box::new(|| {
        let mut files = vec![
            output::totals(&layout, numbered(&simulated)),
            output::replications(&layout, &simulated),
        ];
        if design.replications > 1 {
            files.push(output::intervals(
                &layout,
                &simulated,
                design.uncertain_rates.then_some(&own_projections),
            ));
        }
        if design.uncertain_rates {
            files.push((
                "macro/replications.csv".into(),
                output::totals(&layout, numbered(&own_projections)).1,
            ));
        }
        files
    }));
    jobs.push(Box::new(|| {
        let mut temporary = Temporary::default();
        temporary.add_scaled(&tally.temporary, weight);
        let sampled: f64 =
            (0..design.kin.shards).map(|unit| f64::from(study.setup(unit).agents)).sum();
        let families = (&tally.families, study.central.plan.origins.size / sampled);
        projected.divider.tables(&mean, &temporary, projected, Some(families))
    }));
    let macro_jobs =
        projection_tables(projected, study.rates()).into_iter().map(|job| ("macro/", job));
    write(&staging, jobs.into_iter().map(|job| ("", job)).chain(macro_jobs))?;

    let mut manifest = study.manifest.clone();
    manifest.person_years = Some(
        tally.simulated.values().flatten().map(|totals| totals[Total::Population] as u64).sum(),
    );
    manifest.validation = Some(Validated {
        verdict: validation.outcome,
        rows: validation.comparisons.len(),
        standard: validation.standard,
    });
    manifest.notes.extend(
        outflow_notes(&projected.ledger, "projection").chain(outflow_notes(&mean, "simulation")),
    );
    manifest.notes.extend(projected.divider.notes().chain(unknown_parents_note(tally)));
    describe(&staging, &study.scenario, Some(tally), &mut manifest)?;

    let mut mean_totals = vec![Totals::default(); layout.year_count()];
    for years in &simulated {
        mean_totals
            .iter_mut()
            .zip(years)
            .for_each(|(sum, totals)| sum.add(&totals.scaled(1.0 / simulated.len() as f64)));
    }
    let totals = vec![mean_totals, projected.totals.clone()];
    Ok(Finished { folder: staging.commit()?, manifest, totals, validation: Some(validation) })
}

fn numbered(replications: &[Vec<Totals>]) -> impl Iterator<Item = (u32, &[Totals])> {
    (1..).zip(replications.iter().map(Vec::as_slice))
}

fn unknown_parents_note(tally: &Tally) -> Option<String> {
    let start = tally.ledger.layout.start_year;
    let known: i64 = Age::living().flat_map(|age| tally.orphans.fates(start, age)).sum();
    let unknown = 1.0 - known as f64 / tally.ledger.people(start, |_, _| true).total() as f64;
    (unknown > 0.05).then(|| {
        format!(
            "{:.0}% of the starting population has a parent unknown, for want of birth rates or of people of the parents' ages; take care with the early years' orphanhood and kin",
            100.0 * unknown
        )
    })
}

/// Reports where the table's emigrants were more than the population could give.
fn outflow_notes(ledger: &Ledger<f64>, engine: &str) -> impl Iterator<Item = String> + use<> {
    let note = |event, what: &str| {
        let by_year =
            ledger.layout.years().map(|year| (year, ledger.events(year, event, |_| true).total()));
        let by_year: Vec<_> = by_year.filter(|&(_, people)| people > 1e-6).collect();
        let people: f64 = by_year.iter().map(|(_, people)| people).sum();
        (people >= 0.5)
            .then(|| format!("in the {engine}, from {}: {people:.0} {what}", by_year[0].0))
    };
    let capped = note(
        Event::MissingEmigrant,
        "emigrants were more than the people of their age and sex, so the outflow was capped",
    );
    let alone = note(
        Event::LeftBehind,
        "married people emigrated alone, for want of others of their age and sex; their spouses count as divorced",
    );
    capped.into_iter().chain(alone)
}
