//! The keys of `[targets]`: the summary measures of Zeng, Stallard and Wang.

use super::{Range, Section, Series};
use crate::demography::{Age, AgeGroup, BySex, Change, Sex, Transition, Year};
use std::collections::BTreeMap;
use toml::Value;

/// A target in each year: `value`, plus `of_base` times what the measure is in the first year
/// without targets. Numbers and percentages can then be interpolated together.
#[derive(Clone, Debug)]
pub struct Goal {
    pub value: Series,
    pub of_base: Series,
}

/// The two alternative groups of summary measures (section 3.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Summary {
    GeneralRate,
    Propensity,
}

impl Summary {
    pub const ALL: [Summary; 2] = [Self::GeneralRate, Self::Propensity];

    pub fn key(self, change: Change) -> &'static str {
        [
            ["general_marriage_rate", "marriage_propensity"],
            ["general_divorce_rate", "divorce_propensity"],
            ["general_cohabitation_rate", "cohabitation_propensity"],
            ["general_separation_rate", "separation_propensity"],
        ][change as usize][self as usize]
    }
}

#[derive(Clone, Debug)]
pub struct Targets {
    /// For both sexes together, at most one for each `Change`.
    pub two_sex: Vec<(Change, Summary, Goal)>,
    /// Propensities of single transitions.
    pub one_sex: BySex<Vec<(Transition, Goal)>>,
    /// The ages that the measures cover, by [`Summary`].
    pub ages: [AgeGroup; 2],
}

impl Default for Targets {
    /// The paper's ages: up to 50 for general rates, and up to 85 for propensities.
    fn default() -> Self {
        let ages = [AgeGroup::closed(15, 50), AgeGroup::closed(15, 85)];
        Self { two_sex: Vec::new(), one_sex: BySex::default(), ages }
    }
}

impl Targets {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        let mut targets = Self::default();
        for change in Change::ALL {
            let given = Summary::ALL.map(|s| Some((change, s, Goal::read(keys, s.key(change))?)));
            if given.iter().all(Option::is_some) {
                let [rate, propensity] = Summary::ALL.map(|summary| summary.key(change));
                keys.refuse(propensity, format!("and `{rate}` set the same level; keep one"));
            }
            targets.two_sex.extend(given.into_iter().flatten());
        }
        for (ages, key) in targets.ages.iter_mut().zip(["general_rate_ages", "propensity_ages"]) {
            let read = |value: &Value| value.as_str().and_then(parse_ages).ok_or(AGES);
            *ages = keys.read(key, read).unwrap_or(*ages);
        }
        for sex in Sex::ALL {
            let read = |keys: &mut Section<'_, '_>| {
                let goals =
                    Transition::all().filter_map(|t| Some((t, Goal::read(keys, t.name())?)));
                Some(goals.collect())
            };
            targets.one_sex[sex] = keys.section(sex.name(), read).unwrap_or_default();
        }
        Some(targets)
    }
}

/// How [`parse_ages`] wants its text.
pub const AGES: &str = "ages such as \"15-49\" or \"15+\"";

pub fn parse_ages(text: &str) -> Option<AgeGroup> {
    let age = |text: &str| text.trim().parse().ok().filter(|age| (0..=Age::OLDEST.0).contains(age));
    match text.split_once('-') {
        Some((first, last)) => Some(AgeGroup::closed(age(first)?, age(last)?)),
        None => Some(AgeGroup::open(age(text.strip_suffix('+')?)?)),
    }
    .filter(|ages| ages.first <= ages.oldest())
}

/// A number as `[value, 0]`, or a change such as `+10%` as `[0, 1.1]`. The sign is required, since
/// `10%` could mean either.
pub fn parse_goal(text: &str) -> Option<[f64; 2]> {
    let parts = match text.trim().strip_suffix('%') {
        Some(change) if change.starts_with(['+', '-']) => {
            [0.0, 1.0 + change.trim().parse::<f64>().ok()? / 100.0]
        }
        Some(_) => return None,
        None => [text.trim().parse().ok()?, 0.0],
    };
    parts.iter().all(|part| part.is_finite() && *part >= 0.0).then_some(parts)
}

impl Goal {
    /// How [`parse_goal`] wants its text.
    pub const FORM: &str = "a number, zero or more, or a signed change such as \"+10%\"";

    fn read(keys: &mut Section, key: &'static str) -> Option<Self> {
        let mut is_table = false;
        let goal = keys.read(key, |value| {
            is_table = match value {
                Value::String(text) => !text.ends_with('%'),
                Value::Table(entry) => !entry.keys().any(|key| key.parse::<i16>().is_ok()),
                _ => false,
            };
            match Self::of_value(value) {
                None if !is_table => Err(format!("{}, or years with one each", Self::FORM)),
                goal => Ok(goal),
            }
        })?;
        goal.or_else(|| {
            let value = keys.series(key, Range::NotNegative)?;
            Some(Self { value, of_base: Series::Constant(0.0) })
        })
    }

    fn of_value(value: &Value) -> Option<Self> {
        let parts = |value: &Value| match value {
            Value::String(text) => parse_goal(text),
            number => parse_goal(&number.to_string()),
        };
        let [value, of_base] = match value.as_table() {
            None => parts(value)?.map(Series::Constant),
            Some(years) => {
                let point = |(year, value): (&String, _)| {
                    Some((Year(year.parse().ok().filter(|&year| year >= 0)?), parts(value)?))
                };
                let points: BTreeMap<_, _> = years.iter().map(point).collect::<Option<_>>()?;
                points.first_key_value()?;
                [0, 1].map(|i| Series::ByYear(points.iter().map(|(y, p)| (*y, p[i])).collect()))
            }
        };
        Some(Self { value, of_base })
    }
}
