//! The units that a value column's name, or the `unit` key, can give.

use super::Measure::{self, Counts, Numbers, Probabilities, Rates};
use super::words::{quoted, simplify, suggestion};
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

    const ALL: [Unit; 10] = [
        Self::PERSONS,
        Self::THOUSANDS,
        Unit::new("millions", Counts, 6),
        Self::RATE,
        Self::PERCENT,
        Self::PER_1000,
        Unit::new("per_100000", Rates, -5),
        Self::PROBABILITY,
        Self::PROBABILITY_PER_1000,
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
        Self::of_column(&simplify(name), schema).ok_or_else(|| {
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
        let name = name.strip_prefix("rate_").unwrap_or(&name);
        if let Some(unit) = Self::all_for(schema).find(|unit| unit.name == name) {
            return Some(unit);
        }
        let unit = match (schema.purpose, name) {
            (_, "people" | "count" | "number" | "number_of_people")
            | (Population, "population")
            | (Grid, "couples" | "marriages" | "divorces")
            | (Migration, "migrants" | "net_migrants" | "net_migration") => Self::PERSONS,
            (Mortality, "mx" | "m_x" | "nmx" | "death_rate")
            | (Fertility, "asfr" | "fx" | "f_x" | "birth_rate" | "fertility_rate") => Self::RATE,
            (Mortality, "qx" | "q_x" | "nqx") => Self::QX,
            (Mortality, "px" | "p_x" | "npx") => Self::SURVIVAL,
            (Fertility, "births_per_1000_females" | "births_per_1000_women") => Self::PER_1000,
            // CBO's figures are probabilities: they reach exactly 1,000 at the oldest age.
            (Mortality, "deaths_per_1000_people") => Self::PROBABILITY_PER_1000,
            _ => return None,
        };
        unit.suits(schema).then_some(unit)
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
