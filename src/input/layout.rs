//! What the publishers' files leave unsaid: their units, sexes, dates and conventions.

use super::dimension::Dimension;
use super::header::Frame;
use super::spec::{Date, Keys, Per};
use super::unit::Unit;
use super::{Purpose, Schema};
use crate::demography::Sex;
use crate::error::Result;

/// The keys of a table entry override all of this.
#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    pub recognised: bool,
    pub unit: Option<Unit>,
    pub sex: Option<Sex>,
    pub date: Option<Date>,
    pub per: Option<Per>,
    /// Whether periods run from one 1 July to another.
    pub mid_year_periods: bool,
    /// Whether the oldest age is an open group even without a `+`.
    pub top_age_open: bool,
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
    pub fn recognise(frame: &Frame, path: &str, keys: &Keys, schema: &Schema) -> Result<Layout> {
        let file_name = path.rsplit(['/', '\\', ':']).next().unwrap_or(path);
        let clues = Clues { frame, title: frame.title(), file_name };
        let recognised = (clues.hmd().or_else(|| clues.hfd()))
            .or_else(|| clues.ssa(keys))
            .or_else(|| clues.cbo())
            .or_else(|| clues.wpp());
        let mut layout = match recognised {
            None => Layout::default(),
            Some(Ok((layout, purpose))) if purpose == schema.purpose => {
                Layout { recognised: true, ..layout }
            }
            // An entry that gives the unit uses the file on its own terms.
            Some(_) if keys.unit.is_some() || schema.purpose == Purpose::Other => Layout::default(),
            Some(Ok((_, purpose))) => {
                let cause = format!("this is a table of {purpose:?}, not of {:?}", schema.purpose);
                return Err(frame.error(cause.to_lowercase()));
            }
            Some(Err(cause)) => return Err(frame.error(cause)),
        };
        if schema.purpose == Purpose::Mortality {
            layout.infant_columns = clues.infant_columns();
        }
        layout.date = keys.date.or(layout.date);
        layout.per = keys.per.or(layout.per);
        layout.age_groups = keys.age_groups.or(layout.age_groups);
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

    fn infant_columns(&self) -> Option<InfantColumns> {
        let columns = &self.frame.columns;
        let in_order = columns.names.windows(3).position(|names| names == ["l_x", "d_x", "l_x"]);
        let headed = |name: &str| columns.headings.iter().position(|heading| heading == name);
        let by_case = || Some([headed("l(x)")?, headed("d(x)")?, headed("L(x)")?]);
        // SSA's a(x) is an annuity.
        let survivors = in_order.map(|first| [first, first + 1, first + 2]).or_else(by_case);
        survivors.map(InfantColumns::Survivors).or(columns.position("ax").map(InfantColumns::Given))
    }

    fn hmd(&self) -> Recognised {
        let hmd = Layout { hmd_marks: true, top_age_open: true, ..Layout::default() };
        let life_table = self.has(&["year", "age", "mx", "qx", "ax", "lx"]);
        let by_sex =
            self.has(&["year", "age", "female", "male", "total"]) && self.says("last_modified");
        let stock = |date| Layout { unit: Some(Unit::PERSONS), date: Some(date), ..hmd.clone() };
        Some(Ok(if !life_table && !by_sex {
            return None;
        } else if self.says("cohort") {
            return Some(Err("this table is by cohort; use the period table".into()));
        } else if life_table {
            (Layout { sex: self.sex(["mltper", "fltper"]), ..hmd }, Purpose::Mortality)
        } else if self.says("death_rates") {
            (Layout { unit: Some(Unit::RATE), ..hmd }, Purpose::Mortality)
        } else if self.says("population_size") {
            (stock(Date::January), Purpose::Population)
        } else if self.says("exposure_to_risk") {
            (stock(Date::July), Purpose::Population)
        } else {
            return Some(Err(
                "this is none of HMD's life tables, death rates, populations or exposures".into(),
            ));
        }))
    }

    fn hfd(&self) -> Recognised {
        let layout = Layout { hfd_ages: true, ..Layout::default() };
        if self.has(&["cohort", "age", "asfr"]) {
            return Some(Err(
                "this table is by cohort; use the one by year and age (asfrRR)".into()
            ));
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
        self.frame.columns.position("country_code")?;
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
