//! A SOCSIM job to a scenario.

use super::blocks::Event;
use super::founders::Founders;
use super::job::Job;
use super::schedules::Schedules;
use super::statements;
use super::tables::{self, Tables, differ, figure};
use crate::demography::{Age, ByAge, Marital, Sex, Year};
use crate::error::{Error, Result};
use crate::input::Files;
use crate::model::Ledger;
use crate::scenario::{Bundle, LoadOptions, Scenario};
use crate::{calibrate, projection};
use std::collections::BTreeMap;
use std::fmt::Write;

/// How often the tables are weighted by their own projection. Each round cuts the error several times.
const ROUNDS: usize = 4;

/// SOCSIM's months have no calendar, so the user gives one end of it.
#[derive(Clone, Copy, Debug)]
pub enum Calendar {
    /// The job's `firstyear`, or else 2000.
    Unstated,
    StartYear(Year),
    EndYear(Year),
}

#[derive(Debug)]
pub struct Import {
    pub bundle: Bundle,
    pub start_year: Year,
    pub end_year: Year,
    /// Every directive and block that was not carried over, with its place and the reason.
    pub omissions: Vec<String>,
    /// What was carried over, but not exactly.
    pub differences: Vec<String>,
}

/// Translates the supervisory file `path`. `files` opens it and every file that it names.
pub fn import(path: &str, calendar: Calendar, files: &dyn Files) -> Result<Import> {
    let job = Job::read(path, &statements::read(path, files)?)?;
    let founders = Founders::read(&job.input, files)?;
    let years = Schedules::by_year(&job.segments);
    let length = years.len() as i32;
    let first = match calendar {
        Calendar::Unstated => job.first_year.map_or(2000, |year| year.0.into()),
        Calendar::StartYear(year) => year.0.into(),
        Calendar::EndYear(year) => i32::from(year.0) + 1 - length,
    };
    if first < 1000 || first + length > 9999 {
        return Err(Error::input(format!(
            "{path}: its {length} years must fall between 1000 and 9998, and would start in {first}"
        )));
    }
    let start = Year(first as i16);
    let mean = Schedules::mean(&years);
    let write = |projection: Option<&Ledger<f64>>| {
        bundle(path, &job, &founders, &mean, &Tables { start, years: &years, projection })
    };
    let mut bundle = write(None);
    let by_status = differ(&mean.birth) || mean.death.0.iter().any(|rates| differ(rates));
    for round in 0..=ROUNDS {
        // The last round only proves that the scenario runs.
        let built = Scenario::from_bundle(&bundle, &LoadOptions::default())
            .and_then(|scenario| calibrate::build(&scenario));
        let built = built.map_err(|cause| {
            Error::input(format!("{path}: the job does not make a sound scenario: {cause}"))
        })?;
        if round == ROUNDS || !(by_status || any(&mean.marriage)) {
            break;
        }
        let ledger = projection::project(&built.rates);
        bundle = write(Some(&ledger));
    }
    Ok(Import {
        bundle,
        start_year: start,
        end_year: start + (length as i16 - 1),
        omissions: job.omissions.lines().collect(),
        differences: [founders.notes.clone(), approximations(&job, &mean)].concat(),
    })
}

fn any(rates: &[ByAge]) -> bool {
    rates.iter().any(|rates| rates.total() > 0.0)
}

fn has_parities(mean: &Schedules) -> bool {
    mean.birth_by_parity[0] > 0.0
        && mean.birth_by_parity.iter().any(|&total| total != mean.birth_by_parity[0])
}

/// `mean` is that of all years, since a scenario's differentials do not change over time.
fn bundle(path: &str, job: &Job, founders: &Founders, mean: &Schedules, tables: &Tables) -> Bundle {
    let description = toml::Value::from(format!("Imported from the SOCSIM job {path}"));
    let (start, end) = (tables.start, tables.start + (tables.years.len() as i16 - 1));
    let name = toml::Value::from(path.strip_suffix(".sup").unwrap_or(path));
    let mut scenario = format!(
        "format = 1\nname = {name}\ndescription = {description}\nstart_year = {start}\nend_year = {end}\n"
    );
    let mut files = BTreeMap::new();
    let mut table = |key: &str, file: &str, text: String| {
        files.insert(file.to_owned(), text.into_bytes());
        format!("{key} = \"{file}\"\n")
    };
    let mut section = |name: &str, keys: Vec<Option<String>>| {
        let _ = write!(scenario, "\n[{name}]\n{}", keys.into_iter().flatten().collect::<String>());
    };

    section(
        "population",
        vec![
            Some(table("table", "population.csv", tables::population(founders))),
            (!founders.couples.is_empty())
                .then(|| table("couples", "couples.csv", tables::couples(founders))),
        ],
    );
    let [men, women] = &mean.death.0;
    section(
        "mortality",
        vec![
            Some(table("table", "mortality.csv", tables.mortality())),
            (differ(men) || differ(women)).then(|| {
                table("by_marital", "mortality-by-marital.csv", tables::relative([men, women]))
            }),
        ],
    );
    if any(&mean.birth) {
        let status = |marital: Marital| {
            format!("{} = {:?}", marital.name(), figure(mean.birth[marital as usize].total()))
        };
        let by_parity = mean.birth_by_parity.map(|total| figure(total / mean.birth_by_parity[0]));
        section(
            "fertility",
            vec![
                Some(table("table", "fertility.csv", tables.fertility())),
                Some(format!(
                    "boys_per_girl = {:?}\n",
                    figure(mean.share_of_boys / (1.0 - mean.share_of_boys))
                )),
                differ(&mean.birth).then(|| {
                    format!("by_marital = {{ {} }}\n", Marital::ALL.map(status).join(", "))
                }),
                has_parities(mean).then(|| format!("by_parity = {by_parity:?}\n")),
            ],
        );
    }
    if any(&mean.marriage) {
        let brides = &mean.marriage[..3];
        section(
            "marriage",
            vec![
                Some(table("table", "marriage.csv", tables.marriage(job.age_gap))),
                differ(brides).then(|| {
                    table(
                        "by_prior_status",
                        "marriage-by-prior-status.csv",
                        tables::relative([&[ByAge::ZERO; 3], brides]),
                    )
                }),
            ],
        );
    }
    if any(&[mean.divorce]) {
        section("divorce", vec![Some(table("table", "divorce.csv", tables.divorce()))]);
    }
    Bundle { scenario, files }
}

fn approximations(job: &Job, mean: &Schedules) -> Vec<String> {
    let segments = || job.segments.iter();
    let by_duration = segments().any(|segment| {
        let rates = segment.divorce();
        Age(1).through(Age(60)).any(|duration| figure(rates[duration]) != figure(rates[Age(0)]))
    });
    let has = |event, sex| {
        segments()
            .all(|segment| segment.blocks.keys().any(|cell| (cell.event, cell.sex) == (event, sex)))
    };
    let marriage_blocks =
        segments().any(|segment| segment.blocks.keys().any(|cell| cell.event == Event::Marriage));
    let (gap, deviation) = job.age_gap;
    let married = mean.birth[Marital::Married as usize];
    [
        (segments().any(|segment| segment.months % 12 != 0), "a year that spans segments has their mean rates, and the last segment lasts to the end of its year".into()),
        (segments().any(|segment| segment.share_of_boys != job.segments[0].share_of_boys), "the share of boys is its mean over all years".into()),
        (!has(Event::Birth, Sex::Female), "some segment has no birth rates, and so no births".into()),
        (any(&mean.birth) && !any(&[married]), "married women have no birth rates, and as in SOCSIM no births".into()),
        (mean.birth.iter().any(|rates| Age(0).through(Age(9)).any(|age| figure(rates[age]) > 0.0)), "births to mothers under 10 are left out".into()),
        (differ(&mean.birth), "births are shared out among the marital statuses in one ratio for all ages and years".into()),
        (has_parities(mean), "birth rates by parity are those of a cohort that lives through them, shared out in one ratio for all ages and years".into()),
        (mean.death.0.iter().any(|rates| differ(rates)), "deaths are shared out among the marital statuses in one ratio by age for all years".into()),
        (any(&mean.marriage), format!("women marry at their rates, to men older by {gap} years on average with a standard deviation of {deviation}")),
        (marriage_blocks && !any(&mean.marriage), "nobody marries: women need marriage rates, and with two queues so do men".into()),
        (!marriage_blocks, "there are no marriage rates, so nobody marries".into()),
        (by_duration, "divorce rates by duration have become rates by the wife's age, through the ages at first marriage".into()),
    ]
    .into_iter()
    .filter_map(|(applies, remark): (bool, String)| applies.then_some(remark))
    .collect()
}
