//! The rates and the family behaviour that both models are given.

use crate::common::Folder;
use crate::worlds::{constant_mortality, world};

pub const START: i32 = 2000;
const BIRTH_RATE: f64 = 0.125;
const MARRIAGE_RATE: f64 = 0.008;
pub const DIVORCE_RATE: f64 = 0.03;
pub const DEATH_RATES: [f64; 2] = [0.012, 0.008];

pub fn birth_rate(age: i32) -> f64 {
    if (20..40).contains(&age) { BIRTH_RATE } else { 0.0 }
}

/// By ages at the wedding: the bride is from six years younger than the groom to two years older.
pub fn marriage_rate(groom: i32, bride: i32) -> f64 {
    if (18..80).contains(&groom) && (18..80).contains(&bride) && (-2..=6).contains(&(groom - bride))
    {
        MARRIAGE_RATE
    } else {
        0.0
    }
}

/// Fields are named after the scenario's keys. Zero or an empty list switches one off.
#[derive(Clone, Copy, Default)]
pub struct Setting {
    pub years: i32,
    pub replications: usize,
    /// The founders of each age and sex, all single.
    pub per_age: usize,
    /// The number of ages that have founders, among men and among women.
    pub starting_ages: [i32; 2],
    pub lasting: Option<Lasting>,
    pub by_marital: Option<ByMarital>,
    pub by_parity: &'static [f64],
    pub by_interval: &'static [f64],
    pub twins: f64,
    pub variance: f64,
    pub inheritance: f64,
    pub by_duration: &'static [f64],
    pub frailty: f64,
    pub after_widowing: &'static [f64],
}

#[derive(Clone, Copy)]
pub struct Lasting {
    pub parting: f64,
    pub marrying: f64,
    pub age_gap_decline: f64,
}

/// Fertility relative to the married.
#[derive(Clone, Copy)]
pub struct ByMarital {
    pub single: f64,
    pub widowed: f64,
    pub divorced: f64,
    pub linked: Option<f64>,
}

/// A list's last value holds from there on, and for those to whom no place applies.
pub fn listed(list: &[f64], place: Option<i32>) -> f64 {
    place.and_then(|place| list.get(place as usize)).or(list.last()).copied().unwrap_or(1.0)
}

impl Setting {
    /// The same as a scenario, `world.toml`.
    pub fn scenario(&self) -> Folder {
        let [men, women] = self.starting_ages.map(|ages| 0..ages);
        let rows = men.map(|age| (age, "male")).chain(women.map(|age| (age, "female")));
        let rows = rows.map(|(age, sex)| format!("{age},{sex},{}\n", self.per_age));
        let people = format!("age,sex,persons\n{}", rows.collect::<String>());
        let cells = (18..80).flat_map(|groom| {
            (18..80).map(move |bride| format!("{groom},{bride},{}\n", marriage_rate(groom, bride)))
        });
        let marriage = format!("husband_age,wife_age,rate\n{}", cells.collect::<String>());

        let list = |key: &str, values: &[f64]| match values {
            [] => String::new(),
            _ => format!("{key} = {values:?}\n"),
        };
        let number = |key: &str, value: f64| match value {
            0.0 => String::new(),
            _ => format!("{key} = {value}\n"),
        };
        let by_marital = self.by_marital.map(|ByMarital { single, widowed, divorced, linked }| {
            let linked = linked.map(|linked| format!(", linked = {linked}")).unwrap_or_default();
            format!(
                "by_marital = {{ single = {single}, widowed = {widowed}, divorced = {divorced}{linked} }}\n"
            )
        });
        let fertility = [
            "boys_per_girl = 1\n".into(),
            by_marital.unwrap_or_default(),
            list("by_parity", self.by_parity),
            list("by_interval", self.by_interval),
            number("twins", self.twins),
            number("variance", self.variance),
            number("inheritance", self.inheritance),
        ];
        let mortality =
            number("frailty", self.frailty) + &list("after_widowing", self.after_widowing);
        let folder = world(
            START + self.years,
            &[
                ("population", &people, ""),
                ("mortality", &constant_mortality(DEATH_RATES[0], DEATH_RATES[1]), &mortality),
                ("fertility", &format!("age,rate\n20-39,{BIRTH_RATE}\n"), &fertility.concat()),
                ("marriage", &marriage, ""),
                (
                    "divorce",
                    &format!("husband_age,wife_age,rate\n15+,15+,{DIVORCE_RATE}\n"),
                    &list("by_duration", self.by_duration),
                ),
            ],
        );
        let families = match self.lasting {
            None => "model = 'independent'".into(),
            Some(Lasting { parting, marrying, age_gap_decline }) => format!(
                "parting = {parting}\nmarrying = {marrying}\nage_gap_decline = {age_gap_decline}"
            ),
        };
        folder
            .write("world.toml", format!("{}[families]\n{families}\n", folder.read("world.toml")));
        folder
    }
}
