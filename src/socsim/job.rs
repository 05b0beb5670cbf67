//! What a supervisory file asks for: its segments, and what kinsim cannot follow.

use super::blocks::{self, Cell, Event};
use super::statements::Statement;
use crate::demography::{ByAge, Marital, Sex, Year};
use crate::error::{Error, Result};
use crate::input::{Problems, quoted};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

const MOST_MONTHS: u32 = 2000 * 12;

/// The directives that change the scenario.
const CARRIED: [&str; 18] = [
    "death",
    "birth",
    "marriage",
    "divorce",
    "factor",
    "segments",
    "input_file",
    "duration",
    "include",
    "run",
    "firstyear",
    "proportion_male",
    "sex_ratio",
    "marriage_queues",
    "marriage_eval",
    "marriage_peak_age",
    "agedif_marriage_mean",
    "agedif_marriage_sd",
];

/// The other directives, by why they are left out.
const LEFT_OUT: [(&[&str], &str); 11] = [
    (&["execute"], "commands are never run"),
    (&["bint"], "births are not spaced by months; a woman has at most one in a calendar year"),
    (&["hetfert", "alpha", "betat"], "women have no fertility multipliers of their own"),
    (&["random_father", "random_father_min_age"], "every child gets a father"),
    (&["marriage_after_childbirth"], "a birth does not bring on a marriage"),
    (
        &[
            "marriage_sample_size",
            "marriage_slope_ratio",
            "marriage_agedif_min",
            "marriage_agedif_max",
        ],
        "spouses are matched by a normal distribution of age gaps",
    ),
    (
        &[
            "transit",
            "transittarget",
            "hettrans",
            "hhmigration",
            "endogamy",
            "child_inherits_group",
        ],
        "there is one group",
    ),
    (&["cohab_prob"], "every union is a marriage"),
    (&["birthtarget"], "fertility is not scaled to a number of births"),
    (&["output_file", "write_output", "take_census"], "a run writes its own tables"),
    (&["end", "done"], "it has no effect"),
];

/// A period of constant rates.
#[derive(Clone, Debug)]
pub(super) struct Segment {
    pub months: u32,
    pub blocks: BTreeMap<Cell, ByAge>,
    pub factors: BTreeMap<Cell, f64>,
    pub share_of_boys: f64,
    /// Whether men search for spouses too.
    pub two_queues: bool,
}

#[derive(Debug)]
pub(super) struct Job {
    pub segments: Vec<Segment>,
    /// The stem of the population files.
    pub input: String,
    pub first_year: Option<Year>,
    /// The mean and standard deviation of the groom's age less the bride's, in years.
    pub age_gap: (f64, f64),
    pub omissions: Omissions,
}

/// What was not carried over, with each repeated statement once.
#[derive(Debug, Default)]
pub(super) struct Omissions {
    counts: BTreeMap<(String, &'static str), usize>,
    first: Vec<(String, (String, &'static str))>,
}

impl Omissions {
    fn add(&mut self, statement: &Statement, reason: &'static str) {
        let key = (statement.words().join(" "), reason);
        let count = self.counts.entry(key.clone()).or_default();
        *count += 1;
        if *count == 1 {
            self.first.push((statement.place(), key));
        }
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.first.iter().map(|(place, key)| {
            let times = if self.counts[key] > 1 {
                format!(" ({} times)", self.counts[key])
            } else {
                String::new()
            };
            format!("{place}: {}{times}: {}", quoted(&key.0), key.1)
        })
    }
}

/// A job as far as it has been read.
struct Reader<'a> {
    job: Job,
    segment: Segment,
    /// The statements of the segment that nothing has left out yet.
    pending: Vec<&'a Statement>,
    announced: Option<(usize, &'a Statement)>,
    months: u32,
    /// The marriage blocks of the segment whose rows are durations.
    by_duration: Vec<Cell>,
    by_preference: bool,
    preferred_gap: f64,
}

impl Job {
    /// `name` is that of the supervisory file.
    pub fn read(name: &str, statements: &[Statement]) -> Result<Job> {
        let mut reader = Reader {
            job: Job {
                segments: Vec::new(),
                input: String::new(),
                first_year: None,
                age_gap: (2.0, 3.0),
                omissions: Omissions::default(),
            },
            segment: Segment {
                months: 0,
                blocks: BTreeMap::new(),
                factors: BTreeMap::new(),
                share_of_boys: 0.5112,
                two_queues: true,
            },
            pending: Vec::new(),
            announced: None,
            months: 0,
            by_duration: Vec::new(),
            by_preference: true,
            preferred_gap: 3.0,
        };
        let mut problems = Problems::default();
        for lines in statements.chunk_by(|_, next| next.is_row() && next.line > 1) {
            if let Err(problem) = reader.obey(&lines[0], &lines[1..]) {
                problems.add(problem)?;
            }
        }
        problems.finish()?;
        reader.finish(name)
    }
}

impl<'a> Reader<'a> {
    fn obey(&mut self, statement: &'a Statement, rows: &[Statement]) -> Result<()> {
        let keyword = statement.keyword();
        let beyond_end = self.announced.is_some_and(|(count, _)| self.job.segments.len() == count);
        let left_out = LEFT_OUT
            .iter()
            .find(|left_out| left_out.0.contains(&&*keyword))
            .map(|left_out| left_out.1);
        let reason = if statement.line == 1 {
            if !rows.is_empty() {
                return Err(statement
                    .error("SOCSIM throws away the first line of a file; put a comment above it"));
            }
            Some("SOCSIM throws away the first line of a file")
        } else if statement.is_row() {
            return Err(statement.error("this row is in no rate block"));
        } else if beyond_end {
            Some("it comes after the last of the `segments`")
        } else if let Some(event) = Event::named(&keyword) {
            self.block(event, statement, rows)?
        } else if let (Some(row), false) = (
            rows.first(),
            ["transit", "cohab_prob"].contains(&&*keyword) || keyword.starts_with("lc_"),
        ) {
            return Err(if CARRIED.contains(&&*keyword) || left_out.is_some() {
                row.error("this row is in no rate block")
            } else {
                unknown(statement)
                    .unwrap_or_else(|| statement.error("this is no kind of rate block"))
            });
        } else if left_out.is_some() {
            left_out
        } else {
            self.directive(&keyword, statement)?
        };
        match reason {
            Some(reason) => self.job.omissions.add(statement, reason),
            None if keyword != "run" => self.pending.push(statement),
            None => {}
        }
        Ok(())
    }

    /// Returns why the block is left out, if it is.
    fn block(
        &mut self,
        event: Event,
        header: &Statement,
        rows: &[Statement],
    ) -> Result<Option<&'static str>> {
        let cell = Cell::parse(event, &header.words()[1..], header)?;
        let rates = blocks::yearly(event, header, rows)?;
        let Ok(cell) = cell else { return Ok(cell.err()) };
        if self.segment.blocks.insert(cell, rates).is_some() {
            return Err(header.error("the segment already has this block"));
        }
        Ok((event == Event::Marriage && cell.sex == Sex::Male)
            .then_some("marriages follow the women's rates"))
    }

    /// Returns why the directive is left out, if it is.
    fn directive(
        &mut self,
        keyword: &str,
        statement: &'a Statement,
    ) -> Result<Option<&'static str>> {
        let words = statement.words();
        let number = |count: usize, range: RangeInclusive<f64>| {
            let number = words
                .last()
                .and_then(|word| word.parse().ok())
                .filter(|number| range.contains(number) && words.len() == count);
            number.ok_or_else(|| {
                statement.error(format!(
                    "it takes {} value(s), the last a number from {} to {}",
                    count - 1,
                    range.start(),
                    range.end()
                ))
            })
        };
        let whole = |range| {
            number(2, range).and_then(|number: f64| {
                if number.fract() == 0.0 {
                    Ok(number as u32)
                } else {
                    Err(statement.error("it takes a whole number"))
                }
            })
        };
        match keyword {
            "run" => self.run(statement)?,
            "segments" => {
                self.announced = Some((whole(1.0..=MOST_MONTHS.into())? as usize, statement))
            }
            "duration" => self.segment.months = whole(1.0..=MOST_MONTHS.into())?,
            "input_file" => self.job.input = statement.path()?,
            "firstyear" => match whole(0.0..=9999.0)? {
                year @ 1000.. if self.job.segments.is_empty() => {
                    self.job.first_year = Some(Year(year as i16))
                }
                _ => return Ok(Some("only a four-digit year in the first segment dates the run")),
            },
            "proportion_male" | "sex_ratio" => self.segment.share_of_boys = number(2, 0.0..=0.95)?,
            "marriage_queues" => self.segment.two_queues = whole(1.0..=2.0)? == 2,
            "marriage_eval" => match words[1..] {
                [how] if how.eq_ignore_ascii_case("distribution") => self.by_preference = false,
                [how] if how.eq_ignore_ascii_case("preference") => {
                    self.by_preference = true;
                    return Ok(Some("spouses are matched by a normal distribution of age gaps"));
                }
                _ => return Err(statement.error("it takes `preference` or `distribution`")),
            },
            "marriage_peak_age" => self.preferred_gap = number(2, -480.0..=480.0)? / 12.0,
            "agedif_marriage_mean" | "agedif_marriage_sd"
                if words.get(1) != Some(&"1") || !self.job.segments.is_empty() =>
            {
                return Ok(Some("only group 1 and the first segment set the age gap"));
            }
            "agedif_marriage_mean" => self.job.age_gap.0 = number(3, -40.0..=40.0)?,
            "agedif_marriage_sd" => self.job.age_gap.1 = number(3, 0.0..=20.0)?,
            "factor" => {
                let event = words.get(1).and_then(|word| Event::named(word));
                let cell = match (event, &words[..]) {
                    (Some(Event::Birth), &[_, _, group, status, _]) => {
                        Cell::parse(Event::Birth, &[group, "F", status, "0"], statement)?
                    }
                    (Some(event), [_, _, cell @ .., _]) => Cell::parse(event, cell, statement)?,
                    _ => {
                        return Ok(Some(
                            "only births, deaths, marriages and divorces have factors",
                        ));
                    }
                };
                let Ok(cell) = cell else { return Ok(cell.err()) };
                self.segment.factors.insert(cell, number(words.len(), 0.0..=1000.0)?);
            }
            "duration_specific"
                if words.get(1).is_some_and(|word| Event::named(word) == Some(Event::Marriage))
                    && words.get(2) == Some(&"1") =>
            {
                // Its rows would be taken for ages.
                if let Ok(cell) = Cell::parse(Event::Marriage, &words[2..], statement)? {
                    self.by_duration.push(cell);
                }
                return Ok(Some(
                    "marriage is by age, so that block gives way to the one it would fall back on",
                ));
            }
            _ => return unknown(statement).map_or(Ok(Some("kinsim has nothing like it")), Err),
        }
        Ok(None)
    }

    fn run(&mut self, statement: &Statement) -> Result<()> {
        let next = Segment {
            months: 0,
            blocks: BTreeMap::new(),
            factors: BTreeMap::new(),
            ..self.segment
        };
        let mut segment = std::mem::replace(&mut self.segment, next);
        self.by_duration.drain(..).for_each(|cell| _ = segment.blocks.remove(&cell));
        self.pending.clear();
        if segment.months == 0 {
            return Err(statement.error("the segment has no `duration`"));
        }
        for sex in Sex::ALL {
            let cell = Cell { event: Event::Death, sex, marital: Marital::Single, parity: 0 };
            if !segment.blocks.contains_key(&cell) {
                let letter = ["M", "F"][sex as usize];
                return Err(statement.error(format!("the segment has no block `death 1 {letter} single`; every segment must restate its rates")));
            }
        }
        self.months += segment.months;
        if self.months > MOST_MONTHS {
            return Err(
                statement.error(format!("the job is over the limit of {} years", MOST_MONTHS / 12))
            );
        }
        self.job.segments.push(segment);
        Ok(())
    }

    fn finish(mut self, name: &str) -> Result<Job> {
        let runs = self.job.segments.len();
        if runs == 0 || self.job.input.is_empty() {
            let missing = if runs == 0 { "run" } else { "input_file" };
            return Err(Error::input(format!(
                "{name}: there is no `{missing}`; is this a supervisory file?"
            )));
        }
        if let Some((_, statement)) = self.announced.filter(|announced| announced.0 > runs) {
            return Err(statement.error(format!("but `run` comes only {runs} time(s)")));
        }
        self.pending
            .iter()
            .for_each(|statement| self.job.omissions.add(statement, "no `run` follows it"));
        if self.by_preference {
            self.job.age_gap = (self.preferred_gap, 3.0);
        }
        Ok(self.job)
    }
}

/// An error if the keyword looks like a slip for one that matters.
fn unknown(statement: &Statement) -> Option<Error> {
    let keyword: String = statement.keyword().chars().take(40).collect();
    let meant = CARRIED
        .iter()
        .find(|known| strsim::osa_distance(known, &keyword) <= 1 + known.len() / 8)?;
    Some(statement.error(format!("unknown keyword; did you mean `{meant}`?")))
}
