//! Legal status (SSA 2025, equation 1.8.3): the temporary or unlawfully present, and everyone else.
//!
//! Status changes no rate, so a ledger's deaths, arrivals and departures of each age and sex are
//! allocated to the two accounts afterwards. Everyone born in the country is permanent.

use crate::demography::{Age, ByAge, BySex, Sex, SexClass, Year};
use crate::model::{Event, Ledger};
use crate::rates::{LegalStatus, Rates};
use serde::{Deserialize, Serialize};
use std::ops::AddAssign;

/// One account's people of an age on 1 January, and what happens to them in the year.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Account {
    pub population: f64,
    pub births: f64,
    pub deaths: f64,
    pub immigration: f64,
    pub emigration: f64,
    /// What the account gains by adjustments of status: a loss for the temporary.
    pub adjustments: f64,
}

impl Account {
    pub const NAMES: [&str; 6] =
        ["population", "births", "deaths", "immigration", "emigration", "adjustments"];

    pub fn values(&self) -> [f64; 6] {
        [
            self.population,
            self.births,
            self.deaths,
            self.immigration,
            self.emigration,
            self.adjustments,
        ]
    }

    /// This account plus `factor` times another.
    #[inline]
    pub fn plus(&self, other: &Account, factor: f64) -> Account {
        Account {
            population: self.population + factor * other.population,
            births: self.births + factor * other.births,
            deaths: self.deaths + factor * other.deaths,
            immigration: self.immigration + factor * other.immigration,
            emigration: self.emigration + factor * other.emigration,
            adjustments: self.adjustments + factor * other.adjustments,
        }
    }

    /// From the values in the order of [`Account::NAMES`].
    pub fn from_fn(value: impl FnMut(usize) -> f64) -> Account {
        let [population, births, deaths, immigration, emigration, adjustments] =
            std::array::from_fn(value);
        Account { population, births, deaths, immigration, emigration, adjustments }
    }

    /// The same people on the next 1 January.
    pub fn closing(&self) -> f64 {
        self.population + self.births - self.deaths + self.immigration - self.emigration
            + self.adjustments
    }
}

/// The account of the temporary or unlawfully present, by year and sex. A shard's holds whole
/// numbers, which add up exactly in any order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Temporary(pub Vec<[ByAge<Account>; 2]>);

impl Temporary {
    /// Adds `factor` times another account.
    pub fn add_scaled(&mut self, other: &Temporary, factor: f64) {
        self.0.resize(self.0.len().max(other.0.len()), Default::default());
        for (sums, entries) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            for (sum, account) in sums.0.iter_mut().zip(&entries.0) {
                *sum = sum.plus(account, factor);
            }
        }
    }

    /// The sum over both sexes and all ages, in the year with this index.
    pub fn total(&self, year_index: usize) -> Account {
        let entries = self.0[year_index].iter().flat_map(|by_age| &by_age.0);
        entries.fold(Account::default(), |sum, account| sum.plus(account, 1.0))
    }
}

/// Both accounts together, which is the ledger's own, for the groups that `keep` accepts.
pub fn everyone<T>(
    ledger: &Ledger<T>,
    year: Year,
    keep: impl Fn(SexClass) -> bool,
) -> ByAge<Account>
where
    T: Copy + Default + AddAssign + Into<f64>,
{
    let now = ledger.people(year, |group, _| keep(group));
    let next = ledger.people(year + 1, |group, _| keep(group));
    let events = |event| ledger.events(year, event, &keep);
    let (deaths, immigration, emigration) =
        (events(Event::Death), events(Event::Immigration), events(Event::Emigration));
    let mut all = ByAge([Account::default(); Age::COUNT]);
    for (slot, account) in all.0.iter_mut().enumerate() {
        account.population = now.0[slot].into();
        account.deaths = deaths.0[slot].into();
        account.immigration = immigration.0[slot].into();
        account.emigration = emigration.0[slot].into();
    }
    // The ledger counts births by the mother, not by the child's sex.
    all[Age::NEWBORN].births = next[Age(0)].into() - all[Age::NEWBORN].closing();
    all
}

/// The chances of the allocation, worked out once from the rates.
#[derive(Clone, Debug)]
pub struct Allocator {
    start: BySex<ByAge>,
    years: Vec<BySex<Chances>>,
    /// The departures and the adjustments that the tables ask of people who are not there.
    pub shortfall: [f64; 2],
}

#[derive(Clone, Debug)]
struct Chances {
    /// The share of the arrivals who are temporary.
    arrival: ByAge,
    /// The share of the departures who are temporary, for each such person present.
    departure: ByAge,
    adjustment: ByAge,
}

impl Allocator {
    /// Follows the expected stock, to turn counts into chances. A shard's departures and
    /// adjustments are then in proportion to its own stock, which keeps them right on average.
    pub fn new(rates: &Rates, inputs: &LegalStatus) -> Self {
        let census = rates.start.census();
        let mut stock =
            BySex::from_fn(|sex| census.sum(|g, _| g.sex() == sex).times(&inputs.start[sex]));
        let mut shortfall = [0.0; 2];
        let by_year = rates.years.iter().zip(&inputs.shares).zip(&inputs.adjustments);
        let years = by_year.map(|((rates, [arrival, departure]), adjustments)| {
            BySex::from_fn(|sex| {
                let mut present =
                    stock[sex].zip(&rates.mortality.probability[sex], |n, q| n * (1.0 - q));
                present.add_scaled(&rates.migration.arrivals[sex].times(&arrival[sex]), 1.0);
                let departures = &rates.migration.departures[sex];
                let wanted = [departures.times(&departure[sex]), adjustments[sex]];
                let [leaving, adjustment] = [0, 1].map(|exit| {
                    let gone = wanted[exit].zip(&present, f64::min);
                    let chance = gone.over(&present);
                    shortfall[exit] += wanted[exit].total() - gone.total();
                    present.add_scaled(&gone, -1.0);
                    chance
                });
                stock[sex] = present.aged();
                Chances { arrival: arrival[sex], departure: leaving.over(departures), adjustment }
            })
        });
        Self { start: inputs.start, years: years.collect(), shortfall }
    }

    /// The temporary account of a ledger in which one unit is `weight` real people. `whole` turns
    /// an expected number into the number that happens: at most the next whole number either way.
    pub fn allocate<T>(
        &self,
        ledger: &Ledger<T>,
        weight: f64,
        mut whole: impl FnMut(f64) -> f64,
    ) -> Temporary
    where
        T: Copy + Default + AddAssign + Into<f64>,
    {
        let nobody = ByAge([Account::default(); Age::COUNT]);
        let mut account = vec![[nobody; 2]; ledger.layout.year_count()];
        for (index, (year, chances)) in ledger.layout.years().zip(&self.years).enumerate() {
            let (earlier, later) = account.split_at_mut(index);
            for (sex, entries) in Sex::ALL.into_iter().zip(&mut later[0]) {
                let (all, chances) = (everyone(ledger, year, |g| g.sex() == sex), &chances[sex]);
                for age in Age::all() {
                    let all = &all[age];
                    let population = match earlier.last() {
                        _ if age == Age::NEWBORN => 0.0,
                        Some(last) => last[sex as usize][age - 1].closing().max(0.0),
                        None => whole(all.population * self.start[sex][age].min(1.0)),
                    };
                    let deaths = match all.population {
                        0.0 => 0.0,
                        people => whole(all.deaths * population / people),
                    };
                    let immigration = whole(all.immigration * chances.arrival[age]);
                    let present = population - deaths + immigration;
                    let leaving = whole(all.emigration * chances.departure[age] * present * weight);
                    // Neither account can lose more people than it has.
                    let emigration =
                        leaving.max(present - all.closing()).min(present).min(all.emigration);
                    let adjustments = -whole((present - emigration) * chances.adjustment[age]);
                    entries[age] = Account {
                        population,
                        births: 0.0,
                        deaths,
                        immigration,
                        emigration,
                        adjustments,
                    };
                }
            }
        }
        Temporary(account)
    }
}
