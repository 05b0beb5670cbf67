//! What the files of the HMD, HFD, SSA, CBO and `wpp2024` leave unsaid. Each has rules that no key
//! expresses; all other publishers are described in `publishers.toml`.

use super::dates::{Date, Period};
use super::dimension::Dimension;
use super::frame::Frame;
use super::keys::{Keys, Per};
use super::sheet::Line;
use super::unit::Unit;
use super::{Measure, Purpose, Schema, countries, dates, publisher};
use crate::demography::Sex;
use crate::error::Result;

const SSA: &str = "Social Security Administration";
const CBO: &str = "Congressional Budget Office";

/// The keys of a table entry override all of this.
#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    pub publisher: Option<&'static str>,
    pub country: Option<String>,
    /// The year or period of a table that has none in its rows or headings.
    pub period: Option<Period>,
    pub unit: Option<Unit>,
    pub sex: Option<Sex>,
    pub date: Option<Date>,
    pub per: Option<Per>,
    /// Whether periods run from one 1 July to another.
    pub mid_year_periods: bool,
    /// Whether the oldest age is an open group even without a `+`.
    pub top_age_open: bool,
    /// Whether the oldest age is single, though the ages before it start groups.
    pub top_age_closed: bool,
    /// Whether ages 0, 1, 5, 10... are the starts of groups.
    pub age_groups: Option<bool>,
    /// HMD: `1959-` and `1959+` are before and after a change of territory, and `.` is a rate
    /// with nobody at risk.
    pub hmd_marks: bool,
    /// HFD: `12-` and `55+` hold the few births beyond those ages.
    pub hfd_ages: bool,
    pub infant_columns: Option<InfantColumns>,
    /// A column of overlapping series, and the one that covers everybody.
    pub whole_series: Option<(usize, &'static str)>,
}

/// Where a life table tells how long the infants who die have lived.
#[derive(Clone, Copy, Debug)]
pub(super) enum InfantColumns {
    Given(usize),
    /// The columns of l(x), d(x) and L(x).
    Survivors([usize; 3]),
}

/// A file as a recogniser sees it.
struct Clues<'a> {
    frame: &'a Frame,
    title: String,
    /// Without its folder.
    file_name: &'a str,
}

/// A layout, and what the file is a table of.
type Recognised = Option<std::result::Result<(Layout, Purpose), String>>;

impl Layout {
    pub fn recognise(frame: &Frame, schema: &Schema) -> Result<Layout> {
        let (keys, usual) = (&frame.known.keys, &frame.known.usual);
        let clues = Clues { frame, title: frame.title(), file_name: &frame.file_name };
        let by = |name, found: Recognised| {
            found.map(|found| {
                found.map(|(layout, purpose)| (Layout { publisher: Some(name), ..layout }, purpose))
            })
        };
        let recognised = by("Human Mortality Database", clues.hmd(schema))
            .or_else(|| by("Human Fertility Database", clues.hfd(schema)))
            .or_else(|| by(SSA, clues.ssa(keys)))
            .or_else(|| by(CBO, clues.cbo()))
            .or_else(|| by("UN, wpp2024 package", clues.wpp()));
        let mut layout = match (frame.known.publisher, recognised) {
            (Some(publisher), _) => Layout {
                publisher: Some(&publisher.name),
                country: publisher.country.clone(),
                unit: usual.unit.as_ref().and_then(|name| Unit::of_heading(name, schema)),
                date: usual.date,
                mid_year_periods: publisher.mid_year_periods,
                ..Layout::default()
            },
            (_, None) => Layout::default(),
            (_, Some(Ok((layout, purpose)))) if purpose == schema.purpose => layout,
            // An entry that gives the unit uses the file on its own terms.
            _ if keys.unit.is_some() || schema.purpose == Purpose::Other => Layout::default(),
            (_, Some(Ok((_, purpose)))) => {
                let holds = format!("{purpose:?}").to_lowercase();
                return Err(frame.error(publisher::mismatch(&holds, schema).unwrap_or_default()));
            }
            (_, Some(Err(cause))) => return Err(frame.error(cause)),
        };
        if schema.purpose == Purpose::Mortality && frame.columns.values.len() == 1 {
            layout.infant_columns = clues.infant_columns();
        }
        let is_american = layout.publisher.is_some_and(|name| [SSA, CBO].contains(&name));
        layout.country = (layout.country.or_else(|| clues.country()))
            .or(is_american.then(|| "United States".into()));
        // A lone sheet's name or a title may date something else, unless the publisher is known.
        let is_dated = frame.tab.has_siblings || frame.known.publisher.is_some();
        let titled = clues.when().filter(|_| is_dated);
        layout.period =
            keys.year.or(frame.tab.period.filter(|_| is_dated)).or(titled.map(|when| when.0));
        let day =
            titled.and_then(|when| when.1).filter(|&day| day != Date::Other && schema.is_stock());
        layout.date = keys.date.or(day).or(layout.date);
        layout.per = keys.per.or(layout.per);
        layout.age_groups = keys.age_groups.or(layout.age_groups);
        layout.top_age_closed = keys.open_last == Some(false);
        layout.top_age_open &= !layout.top_age_closed;
        Ok(layout)
    }
}

impl Clues<'_> {
    fn has(&self, names: &[&str]) -> bool {
        names.iter().all(|name| self.frame.columns.position(name).is_some())
    }

    fn says(&self, words: &str) -> bool {
        self.title.contains(&format!("_{words}_"))
    }

    fn is_called(&self, part: &str) -> bool {
        self.file_name.to_lowercase().contains(part)
    }

    /// The one sex that the title names, or else the one whose mark is in the file's name.
    fn sex(&self, marks: [&str; 2]) -> Option<Sex> {
        let only = |found: [bool; 2]| match found {
            [true, false] => Some(Sex::Male),
            [false, true] => Some(Sex::Female),
            _ => None,
        };
        only(["males", "females"].map(|word| self.says(word)))
            .or(only(marks.map(|mark| self.is_called(mark))))
    }

    /// A listed country that is a line of the title, or a part of one between commas.
    fn country(&self) -> Option<String> {
        let cells = self.frame.title_lines().flat_map(Line::filled);
        let mut parts = cells.flat_map(|cell| cell.split([',', ':', '\t'])).map(str::trim);
        parts
            .find(|part| part.len() > 3 && !countries::spellings(part).is_empty())
            .map(String::from)
    }

    /// The databases' titles start with the country.
    fn first_words(&self) -> Option<String> {
        let line = self.frame.title_lines().last()?.joined();
        line.split_once(',').map(|parts| parts.0.into())
    }

    /// The year or date on a line of its own just above the header, or else the title's one period
    /// of a few years, as a life table has, or its `mid-2020`.
    fn when(&self) -> Option<(Period, Option<Date>)> {
        let when = |text: &str| dates::when(text).filter(|when| when.0.is_likely());
        let lone = self.frame.title_lines().take(3).filter_map(Line::lone_cell).find_map(when);
        let words =
            self.frame.title_lines().flat_map(Line::filled).flat_map(|cell| cell.split(' '));
        let is_telling = |word: &&str| {
            word.to_lowercase().starts_with("mid")
                || when(word).is_some_and(|(it, _)| (1..=5).contains(&(it.last - it.first)))
        };
        let mut named = words.filter(is_telling).filter_map(when);
        lone.or_else(|| named.next().filter(|&first| named.all(|other| other == first)))
    }

    fn infant_columns(&self) -> Option<InfantColumns> {
        let columns = &self.frame.columns;
        let in_order = columns.names.windows(3).position(|names| names == ["l_x", "d_x", "l_x"]);
        let headed = |name: &str| columns.headings.iter().position(|heading| heading == name);
        let by_case = || Some([headed("l(x)")?, headed("d(x)")?, headed("L(x)")?]);
        // SSA's a(x) is an annuity.
        let survivors = in_order.map(|first| [first, first + 1, first + 2]).or_else(by_case);
        survivors.map(InfantColumns::Survivors).or(columns.position("ax").map(InfantColumns::Given))
    }

    fn hmd(&self, schema: &Schema) -> Recognised {
        let country = self.first_words();
        let hmd = Layout { country, hmd_marks: true, top_age_open: true, ..Layout::default() };
        let life_table = self.has(&["year", "age", "mx", "qx", "ax", "lx"]);
        let by_sex =
            self.has(&["year", "age", "female", "male", "total"]) && self.says("last_modified");
        let stock = |date| Layout { unit: Some(Unit::PERSONS), date: Some(date), ..hmd.clone() };
        Some(Ok(if !life_table && !by_sex {
            return None;
        } else if self.says("cohort") {
            return Some(Err("this table is by cohort; use the period table".into()));
        } else if self.says("deaths") && !life_table {
            match publisher::mismatch("deaths", schema) {
                None => (Layout { unit: Some(Unit::PERSONS), ..hmd }, Purpose::Mortality),
                Some(cause) => return Some(Err(cause)),
            }
        } else if life_table {
            (Layout { sex: self.sex(["mltper", "fltper"]), ..hmd }, Purpose::Mortality)
        } else if self.says("death_rates") {
            (Layout { unit: Some(Unit::RATE), ..hmd }, Purpose::Mortality)
        } else if self.says("population_size") {
            (stock(Date::January), Purpose::Population)
        } else if self.says("exposure_to_risk") {
            (Layout { unit: Some(Unit::PERSON_YEARS), ..stock(Date::July) }, Purpose::Population)
        } else {
            return Some(Err(
                "this is none of HMD's life tables, death rates, populations or exposures".into(),
            ));
        }))
    }

    fn hfd(&self, schema: &Schema) -> Recognised {
        let layout = Layout {
            hfd_ages: true,
            country: self.first_words().filter(|_| self.says("last_modified")),
            ..Layout::default()
        };
        if self.has(&["cohort", "age", "asfr"]) {
            return Some(Err(
                "this table is by cohort; use the one by year and age (asfrRR)".into()
            ));
        }
        if self.says("last_modified")
            && self.has(&["year", "age", "total"])
            && self.says("births")
            && schema.measures == [Measure::Counts]
        {
            return Some(Ok((Layout { unit: Some(Unit::PERSONS), ..layout }, Purpose::Fertility)));
        }
        if self.says("last_modified") && self.has(&["year", "age", "exposure"]) {
            return Some(Ok((Layout { sex: Some(Sex::Female), ..layout }, Purpose::Population)));
        }
        self.has(&["year", "age", "asfr"]).then_some(Ok((layout, Purpose::Fertility)))
    }

    fn ssa(&self, keys: &Keys) -> Recognised {
        let sex = self.sex(["_m_", "_f_"]);
        let ages_across = self.frame.columns.values[0].about.age.is_some();
        if self.has(&["year", "x", "q_x", "l_x"]) {
            Some(Ok((Layout { sex, ..Layout::default() }, Purpose::Mortality)))
        } else if ages_across && (self.says("probability_of_death") || self.is_called("deathprobs"))
        {
            Some(Ok((
                Layout { sex, unit: Some(Unit::PROBABILITY), ..Layout::default() },
                Purpose::Mortality,
            )))
        } else if self.has(&["year", "age", "m_tot", "f_tot"]) {
            let dates =
                [("popjan", Date::January), ("popjul", Date::July), ("popdec", Date::December)];
            let date = dates.iter().find(|date| self.is_called(date.0)).map(|date| date.1);
            if date.or(keys.date).is_none() {
                return Some(Err(
                    "SSA gives this table for three dates, and the file's name no longer \
                                 tells which; set `date` to \"01-01\", \"07-01\" or \"12-31\""
                        .into(),
                ));
            }
            let layout =
                Layout { unit: Some(Unit::PERSONS), date, top_age_open: true, ..Layout::default() };
            Some(Ok((layout, Purpose::Population)))
        } else {
            None
        }
    }

    /// CBO's other tables are plain, but for the names of their columns.
    fn cbo(&self) -> Recognised {
        if self.has(&["migration_flow"]) {
            return Some(Ok((Layout::default(), Purpose::Migration)));
        }
        let whole_series = Some((self.frame.columns.position("place_of_birth")?, "all"));
        let layout = Layout { whole_series, ..Layout::default() };
        self.has(&["births_per_1000_females"]).then_some(Ok((layout, Purpose::Fertility)))
    }

    /// The tables of the wpp2024 package, where often only the file's name tells what one holds.
    fn wpp(&self) -> Recognised {
        self.frame
            .columns
            .position("country_code")
            .filter(|_| self.frame.columns.values[0].about.age.is_none())?;
        let is = |stem: &str| {
            self.file_name.to_lowercase().starts_with(stem)
                || self.has(&[&format!("{stem}m"), &format!("{stem}f")])
        };
        let marked = |mark: &str| {
            ["mx", "pop", "migration"]
                .iter()
                .any(|stem| self.file_name.starts_with(&format!("{stem}{mark}")))
        };
        let sex = [("M", Sex::Male), ("F", Sex::Female)]
            .into_iter()
            .find(|sex| marked(sex.0))
            .map(|sex| sex.1);
        let wpp = |unit| Layout {
            unit: Some(unit),
            sex,
            per: Some(Per::Period),
            mid_year_periods: true,
            age_groups: Some(true),
            top_age_open: unit != Unit::PERCENT,
            ..Layout::default()
        };
        let columns = &self.frame.columns;
        if columns.values[0].unit.is_some_and(|unit| unit != Unit::RATE)
            && columns.column_of(Dimension::Sex).is_some()
        {
            return None;
        }
        Some(Ok(if is("mx") {
            (wpp(Unit::RATE), Purpose::Mortality)
        } else if is("percentasfr") {
            (wpp(Unit::PERCENT), Purpose::Fertility)
        } else if is("mig") && columns.values[0].unit.is_none() {
            (wpp(Unit::THOUSANDS), Purpose::Migration)
        } else if is("pop") && columns.values[0].unit.is_none() {
            // Annual tables are dated 31 December, five-yearly ones 1 July.
            let years: Vec<_> =
                columns.values.iter().filter_map(|value| value.about.period).collect();
            let five_yearly = matches!(years[..], [one, next, ..] if next.first - one.first == 5);
            let date =
                if five_yearly || self.is_called("5dt") { Date::July } else { Date::December };
            (Layout { date: Some(date), ..wpp(Unit::THOUSANDS) }, Purpose::Population)
        } else {
            return None;
        }))
    }
}
