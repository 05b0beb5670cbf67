//! The quantities that are compared, and their values in a ledger.

use crate::demography::{Age, AgeGroup, ByAge, Group, Marital, Market, Sex, Status, Year};
use crate::model::{Event, Ledger};
use std::fmt;

/// Events, by their names in `totals.csv`, and the people that one of them involves.
const EVENTS: [(&str, Event, f64); 9] = [
    ("births", Event::Birth, 1.0),
    ("deaths", Event::Death, 1.0),
    ("marriages", Event::Marriage, 2.0),
    ("divorces", Event::Divorce, 2.0),
    ("widowings", Event::Widowing, 1.0),
    ("immigration", Event::Immigration, 1.0),
    ("emigration", Event::Emigration, 1.0),
    ("cohabitations", Event::Cohabitation, 2.0),
    ("separations", Event::Separation, 2.0),
];
const FATES: [&str; 3] =
    ["children_only_mother_alive", "children_only_father_alive", "children_neither_alive"];
/// Five-year groups up to 85+; the year's newborn join the first.
const AGE_GROUPS: usize = 18;
/// The parts of 85+ for all people and their deaths, and for the statuses and the other events.
const OLDEST: [&[i16]; 2] = [&[85, 90, 95, 100, 105, 110], &[85, 90, 95]];
/// Those of legal status and of the noninstitutional population.
const ACCOUNTS: [&str; 6] = [
    "temporary_population",
    "temporary_deaths",
    "temporary_immigration",
    "temporary_emigration",
    "status_adjustments",
    "noninstitutional",
];

/// A stock or a count of events. Without a year it is the sum over all years of the run.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Quantity {
    pub name: std::borrow::Cow<'static, str>,
    pub year: Option<Year>,
    pub sex: Option<Sex>,
    pub age: Option<AgeGroup>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Stock,
    /// An event that chance decides.
    Event,
    Migration,
    /// Children by the survival of their parents.
    Orphans,
}

impl Quantity {
    pub fn total(name: &'static str, year: Option<Year>) -> Self {
        Self { name: name.into(), year, sex: None, age: None }
    }

    pub fn kind(&self) -> Kind {
        match &*self.name {
            name if name.ends_with("migration") => Kind::Migration,
            name if FATES.contains(&name) => Kind::Orphans,
            name if EVENTS.iter().any(|(event, ..)| name.ends_with(event)) => Kind::Event,
            _ => Kind::Stock,
        }
    }

    /// Whether the two engines copy it from one table, or work it out with one function, so that
    /// their agreement on it shows nothing. The people of the `start_year` are such a table.
    pub fn has_one_source(&self, start_year: Year) -> bool {
        self.kind() == Kind::Migration
            || ACCOUNTS.contains(&&*self.name)
            || (self.year == Some(start_year) && self.kind() != Kind::Event)
    }

    /// Whether it depends on who marries whom. People, births and deaths in all do not.
    pub fn depends_on_unions(&self) -> bool {
        self.kind() != Kind::Migration && !["population", "births", "deaths"].contains(&&*self.name)
    }

    /// 0 for a total of the whole run, 1 for its parts by year or by age, 2 for parts by both.
    pub fn detail(&self) -> usize {
        usize::from(self.year.is_some()) + usize::from(self.age.is_some())
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name.replace("children_", "children with ").replace('_', " "))?;
        self.sex.iter().try_for_each(|sex| write!(f, ", {}", sex.name()))?;
        self.age.iter().try_for_each(|age| write!(f, ", aged {age}"))?;
        match self.year {
            Some(year) => write!(f, ", {year}"),
            None => f.write_str(", summed over all years"),
        }
    }
}

fn age_group(index: usize) -> AgeGroup {
    let first = 5 * index as i16;
    if index + 1 < AGE_GROUPS { AgeGroup::closed(first, first + 4) } else { AgeGroup::open(first) }
}

fn grouped<T: Copy + std::iter::Sum + Into<f64>>(counts: &ByAge<T>) -> [f64; AGE_GROUPS] {
    let mut groups = std::array::from_fn(|index| counts.total_in(age_group(index)).into());
    groups[0] += counts[Age::NEWBORN].into();
    groups
}

/// Calls `visit` with every quantity and its value, always in the same order. `fates` gives the
/// children of a year and age by the survival of their parents.
pub fn measure<T>(
    ledger: &Ledger<T>,
    fates: impl Fn(Year, Age) -> [f64; 4],
    mut visit: impl FnMut(Quantity, f64),
) where
    T: Copy + Default + std::ops::AddAssign + std::iter::Sum + Into<f64>,
{
    let layout = ledger.layout;
    let mut series = Series { years: layout.years().collect(), visit: &mut visit };
    let mut population = vec![0.0; layout.year_count()];
    for marital in Marital::ALL {
        let of_sex = |year, sex| {
            grouped(&ledger.people(year, |g, s| g.sex() == sex && s.legal() == marital))
        };
        let totals = series.by_age(marital.name(), true, 1.0, of_sex);
        population.iter_mut().zip(totals).for_each(|(sum, people)| *sum += people);
    }
    series.by_year("population", |year| population[layout.index_of(year)]);
    if layout.cohabitation {
        let cohabiting =
            |year, sex| grouped(&ledger.people(year, |g, s| g.sex() == sex && s > Status::Married));
        series.by_age("cohabiting", true, 1.0, cohabiting);
    }
    for (name, event, people) in EVENTS.into_iter().filter(|&(_, event, _)| layout.has(event)) {
        series.by_age(name, false, people, |year, sex| {
            grouped(&ledger.events(year, event, |g| g.sex() == sex))
        });
    }
    let all = |year, event| ledger.events(year, event, |_| true).total().into();
    series.by_year("net_migration", |year| {
        all(year, Event::Immigration) - all(year, Event::Emigration)
    });

    let same_sex = [
        (Market::Male, ["male_couples", "male_marriages", "male_divorces", "male_widowings"]),
        (
            Market::Female,
            ["female_couples", "female_marriages", "female_divorces", "female_widowings"],
        ),
    ];
    for (market, [couples, marriages, divorces, widowings]) in
        same_sex.into_iter().filter(|_| layout.same_sex)
    {
        let group: Group = market.sides()[0];
        series.by_year(couples, |year| {
            ledger.stock(year, group, Status::Married).total().into() / 2.0
        });
        for (name, event, people) in [
            (marriages, Event::Marriage, 2.0),
            (divorces, Event::Divorce, 2.0),
            (widowings, Event::Widowing, 1.0),
        ] {
            series.by_year(name, |year| ledger.event(year, group, event).total().into() / people);
        }
    }

    let ages =
        [(0, 4), (5, 9), (10, 14), (15, 18)].map(|(first, last)| AgeGroup::closed(first, last));
    let sum = |year, group: AgeGroup| {
        group
            .ages()
            .map(|age| fates(year, age))
            .fold([0.0; 4], |sum, n| std::array::from_fn(|fate| sum[fate] + n[fate]))
    };
    let children: Vec<_> = layout.years().map(|year| ages.map(|group| sum(year, group))).collect();
    for (fate, name) in (1..).zip(FATES) {
        series.by_year(name, |year| {
            children[layout.index_of(year)].iter().map(|fates| fates[fate]).sum()
        });
        for (index, group) in ages.into_iter().enumerate() {
            let quantity = Quantity { age: Some(group), ..Quantity::total(name, None) };
            (series.visit)(quantity, children.iter().map(|year| year[index][fate]).sum());
        }
    }
}

/// As [`measure`], for the ages within 85+, where the many under 90 would hide any error above.
pub fn measure_oldest<T>(ledger: &Ledger<T>, mut visit: impl FnMut(Quantity, f64))
where
    T: Copy + Default + std::ops::AddAssign + std::iter::Sum + Into<f64>,
{
    let layout = ledger.layout;
    let mut parts = |name, firsts: &[i16], each_year, value: &dyn Fn(Year, Sex) -> ByAge<T>| {
        let groups = Vec::from_iter(firsts.iter().enumerate().map(|(nth, &first)| AgeGroup {
            first: Age(first),
            last: firsts.get(nth + 1).map(|&next| Age(next - 1)),
        }));
        for sex in Sex::ALL {
            let cell = |year, age| Quantity {
                sex: Some(sex),
                age: Some(age),
                ..Quantity::total(name, year)
            };
            let mut over_run = vec![0.0; groups.len()];
            for year in layout.years() {
                let counts = value(year, sex);
                for (sum, &group) in over_run.iter_mut().zip(&groups) {
                    let count = counts.total_in(group).into();
                    *sum += count;
                    if each_year {
                        visit(cell(Some(year), group), count);
                    }
                }
            }
            over_run
                .into_iter()
                .zip(&groups)
                .for_each(|(sum, &group)| visit(cell(None, group), sum));
        }
    };
    let [fine, coarse] = OLDEST;
    parts("population", fine, true, &|year, sex| ledger.people(year, |g, _| g.sex() == sex));
    for marital in Marital::ALL {
        let people = |year, sex| ledger.people(year, |g, s| g.sex() == sex && s.legal() == marital);
        parts(marital.name(), coarse, false, &people);
    }
    for (name, event, _) in &EVENTS[1..5] {
        let ages = if *event == Event::Death { fine } else { coarse };
        parts(name, ages, false, &|year, sex| ledger.events(year, *event, |g| g.sex() == sex));
    }
}

pub(super) struct Series<'a, V> {
    pub years: Vec<Year>,
    pub visit: &'a mut V,
}

impl<V: FnMut(Quantity, f64)> Series<'_, V> {
    pub fn by_year(&mut self, name: &'static str, value: impl Fn(Year) -> f64) {
        let mut total = 0.0;
        for &year in &self.years {
            let value = value(year);
            total += value;
            (self.visit)(Quantity::total(name, Some(year)), value);
        }
        (self.visit)(Quantity::total(name, None), total);
    }

    /// Visits a quantity by sex and age over the run, in `each_year` too if asked, and then its
    /// totals, in units of `people`. Returns the totals by year.
    fn by_age(
        &mut self,
        name: &'static str,
        each_year: bool,
        people: f64,
        value: impl Fn(Year, Sex) -> [f64; AGE_GROUPS],
    ) -> Vec<f64> {
        let mut totals = vec![0.0; self.years.len()];
        for sex in Sex::ALL {
            let cell = |year, index| Quantity {
                name: name.into(),
                year,
                sex: Some(sex),
                age: Some(age_group(index)),
            };
            let mut over_run = [0.0; AGE_GROUPS];
            for (&year, total) in self.years.iter().zip(&mut totals) {
                for (index, value) in value(year, sex).into_iter().enumerate() {
                    over_run[index] += value;
                    *total += value / people;
                    if each_year {
                        (self.visit)(cell(Some(year), index), value);
                    }
                }
            }
            over_run
                .into_iter()
                .enumerate()
                .for_each(|(index, value)| (self.visit)(cell(None, index), value));
        }
        let first = self.years[0];
        self.by_year(name, |year| totals[(year - first) as usize]);
        totals
    }
}
