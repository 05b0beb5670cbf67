//! The units that a value column's name, or the `unit` key, can give.

use super::Measure::{self, Counts, Numbers, Probabilities, Rates};
use super::vocabulary as say;
use super::words::{has_phrase, quoted, simplify, suggestion};
use super::{Purpose, Schema};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Unit {
    pub name: &'static str,
    pub measure: Measure,
    /// The power of ten that takes the unit out.
    power: i32,
}

impl Unit {
    pub const PERSONS: Unit = Unit::new("persons", Counts, 0);
    pub const THOUSANDS: Unit = Unit::new("thousands", Counts, 3);
    pub const RATE: Unit = Unit::new("rate", Rates, 0);
    pub const PER_1000: Unit = Unit::new("per_1000", Rates, -3);
    pub const PERCENT: Unit = Unit::new("percent", Rates, -2);
    pub const PROBABILITY: Unit = Unit::new("probability", Probabilities, 0);
    pub const PROBABILITY_PER_1000: Unit = Unit::new("probability_per_1000", Probabilities, -3);
    /// A life table's probabilities, which span their age group where `probability` is for one year.
    const QX: Unit = Unit::new("qx", Probabilities, 0);
    pub const SURVIVAL: Unit = Unit::new("survival", Probabilities, 0);

    /// Counts of a whole year, which belong to no day of it.
    pub const PERSON_YEARS: Unit = Unit::new("person_years", Counts, 0);

    const ALL: [Unit; 13] = [
        Self::PERSONS,
        Self::THOUSANDS,
        Unit::new("millions", Counts, 6),
        Self::RATE,
        Self::PERCENT,
        Self::PER_1000,
        Unit::new("per_10000", Rates, -4),
        Unit::new("per_100000", Rates, -5),
        Self::PROBABILITY,
        Self::PROBABILITY_PER_1000,
        Unit::new("probability_per_10000", Probabilities, -4),
        Unit::new("probability_per_100000", Probabilities, -5),
        Self::SURVIVAL,
    ];

    const fn new(name: &'static str, measure: Measure, power: i32) -> Self {
        Self { name, measure, power }
    }

    /// Every unit that suits `schema`.
    pub fn all_for(schema: &Schema) -> impl Iterator<Item = Unit> {
        let numbers = schema.number_columns.iter().map(|name| Unit::new(name, Numbers, 0));
        numbers.chain(Self::ALL.into_iter().filter(|unit| unit.suits(schema)))
    }

    pub fn names_for(schema: &Schema) -> Vec<&'static str> {
        Self::all_for(schema).map(|unit| unit.name).collect()
    }

    fn suits(self, schema: &Schema) -> bool {
        schema.measures.contains(&self.measure)
            && (self != Self::SURVIVAL || schema.purpose == Purpose::Mortality)
    }

    /// The unit that the `unit` key names.
    pub fn from_key(name: &str, schema: &Schema) -> Result<Unit, String> {
        Self::of_heading(name, schema).ok_or_else(|| {
            format!(
                "{} is not a unit of this table{}",
                quoted(name),
                suggestion(name, &Self::names_for(schema))
            )
        })
    }

    /// The unit of a value column, if its simplified `name` is one that `schema` knows.
    pub fn of_column(name: &str, schema: &Schema) -> Option<Unit> {
        use Purpose::{Fertility, Grid, Migration, Mortality, Population};
        let name = name.replace("1_000", "1000").replace("100_000", "100000");
        let name = name.replace("10_000", "10000");
        let name = name.strip_prefix("rate_").unwrap_or(&name);
        if let Some(unit) = Self::all_for(schema).find(|unit| unit.name == name) {
            return Some(unit);
        }
        let unit = match (schema.purpose, name) {
            (_, "people" | "count" | "number" | "number_of_people")
            | (Population, "population")
            | (Grid, "couples" | "marriages" | "divorces")
            | (Migration, "migrants" | "net_migrants" | "net_migration") => Self::PERSONS,
            (Mortality, "mx" | "m_x" | "nmx" | "n_m_x" | "death_rate")
            | (Fertility, "asfr" | "fx" | "f_x" | "birth_rate" | "fertility_rate") => Self::RATE,
            (Mortality, "qx" | "q_x" | "nqx" | "n_q_x") => Self::QX,
            (Mortality, "px" | "p_x" | "npx" | "n_p_x") => Self::SURVIVAL,
            (Fertility, "births_per_1000_females" | "births_per_1000_women") => Self::PER_1000,
            // CBO's figures are probabilities: they reach exactly 1,000 at the oldest age.
            (Mortality, "deaths_per_1000_people") => Self::PROBABILITY_PER_1000,
            _ => return None,
        };
        unit.suits(schema).then_some(unit)
    }

    /// The unit of a heading in words: `Sterbewahrscheinlichkeit [q(x)]`, `Population (thousands)`.
    pub fn of_heading(heading: &str, schema: &Schema) -> Option<Unit> {
        let name = simplify(heading);
        if let Some(unit) = Self::of_column(&name, schema) {
            return Some(unit);
        }
        let (power, scale) = scale_in(&name).unwrap_or_default();
        let unscaled = name.split(&*scale).next().filter(|_| power != 0).unwrap_or(&name);
        let unscaled = unscaled.trim_end_matches('_').trim_end_matches("_in");
        let bracketed = heading.strip_suffix(']').and_then(|text| text.rsplit_once('['));
        let bracketed = bracketed.or_else(|| heading.strip_suffix(')')?.rsplit_once(" ("));
        let inside = bracketed.map(|parts| simplify(parts.1));
        let symbol = inside.and_then(|name| Self::of_column(&name, schema));
        let unit = (symbol.filter(|_| power == 0))
            .or_else(|| Self::of_column(unscaled, schema))
            .or_else(|| Self::of_words(unscaled, schema))?;
        match unit.measure {
            _ if power == 0 => Some(unit),
            _ if unit == Self::QX && power < 0 => Some(Unit { power, ..unit }),
            _ if unit == Self::SURVIVAL => None,
            measure => Self::ALL.into_iter().find(|it| (it.measure, it.power) == (measure, power)),
        }
    }

    fn of_words(name: &str, schema: &Schema) -> Option<Unit> {
        use Purpose::{Fertility, Mortality, Population};
        let unit = match schema.purpose {
            Mortality if say::DEATH_PROBABILITY.has(name) => Self::QX,
            Mortality if say::DEATH_RATE.has(name) => Self::RATE,
            Mortality if say::DEATHS.has(name) => Self::PERSONS,
            Fertility if say::BIRTH_RATE.has(name) => Self::RATE,
            Fertility if say::BIRTHS.has(name) => Self::PERSONS,
            Population if say::EXPOSURE.has(name) => Self::PERSON_YEARS,
            Population if say::PERSONS.has(name) => Self::PERSONS,
            _ => return None,
        };
        unit.suits(schema).then_some(unit)
    }

    /// Which of a life table's columns to read; the least wins. They say the same thing, but only
    /// m(x) says it of the open age group. One in the unit that the entry gives comes first.
    pub fn life_table_rank(self, given: Option<Unit>) -> Option<(bool, usize)> {
        let rank =
            [Self::RATE, Self::QX, Self::SURVIVAL].iter().position(|it| it.name == self.name);
        Some((given.is_some_and(|given| !self.is_like(given)), rank?))
    }

    /// Whether the two differ only in scale.
    pub fn is_like(self, other: Unit) -> bool {
        self.measure == other.measure && (self == Self::SURVIVAL) == (other == Self::SURVIVAL)
    }

    /// Whether a probability is for its whole age group, and not for each year of age in it.
    pub fn spans_group(name: &str) -> bool {
        [Self::QX.name, Self::SURVIVAL.name].contains(&name)
    }

    pub fn is_scaled(self) -> bool {
        self.power != 0
    }

    /// `value` in persons, events per person-year or a probability of the event.
    pub fn convert(self, value: f64) -> f64 {
        let scale = f64::from(10_u32.pow(self.power.unsigned_abs()));
        match self.power {
            _ if self == Self::SURVIVAL => 1.0 - value,
            ..0 => value / scale,
            _ => value * scale,
        }
    }
}

/// The power of ten that a simplified `text` gives its figures, and the words that say so.
pub(super) fn scale_in(text: &str) -> Option<(i32, String)> {
    const DIVISORS: [(&str, i32); 9] = [
        ("1000", -3),
        ("1_000", -3),
        ("thousand", -3),
        ("mille", -3),
        ("mil", -3),
        ("10000", -4),
        ("10_000", -4),
        ("100000", -5),
        ("100_000", -5),
    ];
    let words = say::PER.iter().filter(|per| has_phrase(text, per));
    let mut phrases =
        words.flat_map(|per| DIVISORS.map(|(number, power)| (power, format!("{per}_{number}"))));
    (phrases.find(|phrase| has_phrase(text, &phrase.1)))
        .or_else(|| Some((3, say::THOUSANDS.found_in(text)?.into())))
        .or_else(|| Some((6, say::MILLIONS.found_in(text)?.into())))
}
