//! The report of a run: what its sections share, and their order.

use super::chart::{BLUE, INK, Plot, Swatch};
use super::columns::Groups;
use super::measures::Measure;
use super::page::{Html, page};
use super::sections::{
    agreement, couples, family_size, kin, legal_status, lives, noninstitutional, orphanhood,
    pyramids, spread, verdict, widowhood,
};
use crate::demography::Year;
use crate::error::{Error, Result};
use crate::output::{Simulation, Stored, student_95};
use crate::validate::{Estimate, Validation};
use rayon::prelude::*;
use std::path::Path;

pub const BAND: &str = "#d5dbe1";

pub struct Run {
    pub stored: Stored,
    pub design: Simulation,
    pub validation: Validation,
}

type Section = fn(&Run, &mut Html) -> Result<()>;

const SECTIONS: [(&str, Section); 13] = [
    ("Population", pyramids::section),
    ("Simulation against projection", agreement::stocks),
    ("Vital events", agreement::events),
    ("Replications", spread::section),
    ("Couples", couples::section),
    ("Orphanhood", orphanhood::section),
    ("Widowhood", widowhood::section),
    ("Kin", kin::section),
    ("Lives", lives::section),
    ("Legal status", legal_status::section),
    ("Civilians", noninstitutional::section),
    ("Family size", family_size::section),
    ("Settings", verdict::settings),
];

pub fn report(folder: &Path) -> Result<Vec<u8>> {
    let stored = Stored::open(folder)?;
    let (Some(design), Some(validated)) = (stored.manifest.simulation, stored.manifest.validation)
    else {
        return Err(Error::input(format!(
            "{} is a projection, and only a run or a comparison has a report",
            folder.display()
        )));
    };
    let validation = Validation::new(stored.estimates()?, validated.standard);
    let run = Run { stored, design, validation };
    let sections = SECTIONS.par_iter().with_max_len(1).map(|&(heading, section)| {
        let mut html = Html::default();
        section(&run, &mut html).map(|()| (heading, html))
    });
    // Collected in two steps, so that the error is always that of the first section at fault.
    let sections = sections.collect::<Vec<_>>().into_iter().collect::<Result<_>>()?;
    Ok(page(run.stored.manifest.name(), verdict::opening(&run), sections))
}

impl Run {
    /// The first and the last year, or the only one.
    pub fn ends(&self) -> Vec<Year> {
        let layout = self.stored.manifest.layout;
        [layout.start_year, layout.end_year].into_iter().take(layout.year_count()).collect()
    }

    pub fn has(&self, file: &str) -> bool {
        self.stored.folder.join(file).exists()
    }

    /// The day on which stocks are counted.
    pub fn day(&self) -> &'static str {
        if self.stored.manifest.scenario["reference_date"] == "07-01" {
            "1 July"
        } else {
            "1 January"
        }
    }

    /// A total in each year, or nothing if both engines always have it at zero.
    pub fn by_year(&self, name: &str) -> Vec<(f64, &Estimate)> {
        let estimates = self.validation.comparisons.iter().map(|comparison| &comparison.estimate);
        let totals = estimates.filter(|e| e.quantity.age.is_none() && e.quantity.name == name);
        let years: Vec<_> = totals.filter_map(|e| Some((e.quantity.year?.0.into(), e))).collect();
        let happens = years.iter().any(|(_, e)| e.micro != 0.0 || e.reference != 0.0);
        if happens { years } else { Vec::new() }
    }

    /// The standard errors on either side of the projection that hold 95% of runs.
    pub fn reach(&self) -> f64 {
        student_95(self.validation.standard.degrees_of_freedom as f64)
    }

    /// A simulated total, its projection, and the band of chance around that.
    pub fn against_projection(&self, name: &str) -> Option<String> {
        let (measure, years, reach) = (Measure::named(name), self.by_year(name), self.reach());
        let floor = if name == "net_migration" { f64::MIN } else { 0.0 };
        let band = years.iter().map(|&(year, e)| {
            let reach = reach * e.standard_error;
            [year, (e.reference - reach).max(floor), e.reference + reach]
        });
        Plot::new(measure.title, measure.unit, "Year")
            .band("95% band", BAND, band)
            .line("Simulated", Swatch::Line(BLUE), years.iter().map(|&(year, e)| [year, e.micro]))
            .line(
                "Projected",
                Swatch::Dashed(INK),
                years.iter().map(|&(year, e)| [year, e.reference]),
            )
            .draw()
    }

    /// A headline measure in each year: the only replication's, or the mean of all.
    pub fn headline(&self, name: &str) -> Result<Option<String>> {
        let (groups, key) = match self.design.replications {
            1 => (Groups::read(&self.stored.table("measures.csv")?, &[], ["year", name])?, ""),
            _ => (
                Groups::read(&self.stored.table("intervals.csv")?, &["measure"], ["year", "mean"])?,
                name,
            ),
        };
        if !groups.rows(key).any(|[_, value]| value > 0.0) {
            return Ok(None);
        }
        let measure = Measure::named(name);
        let plot = Plot::new(measure.title, measure.unit, "Year");
        Ok(plot.line("", Swatch::Line(BLUE), groups.curve(key, 1)).draw())
    }

    /// Of the ten-year `cohorts`, those nearest to being born so many `years` after the start,
    /// each with its label.
    pub fn cohorts(
        &self,
        cohorts: impl Iterator<Item = i32>,
        years: [i32; 4],
    ) -> Vec<(i32, String)> {
        let (cohorts, start): (Vec<_>, i32) = (cohorts.collect(), self.ends()[0].0.into());
        let nearest =
            |years: i32| cohorts.iter().min_by_key(|&&born| born.abs_diff(start + years - 4));
        let mut chosen: Vec<_> = years.into_iter().filter_map(nearest).collect();
        chosen.dedup();
        chosen.into_iter().map(|&born| (born, format!("{born}s"))).collect()
    }
}
