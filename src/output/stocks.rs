//! People and events by age, and couples by market. Ledgers here are in real people.

use crate::demography::{Age, Marital, Market, Sex, SexClass, Status};
use crate::model::{Event, Ledger};
use crate::table::Table;

pub fn population(ledger: &Ledger<f64>) -> Table {
    let cohabitation = ledger.layout.cohabitation;
    let header =
        format!("year,age,sex,marital,persons{}", if cohabitation { ",cohabiting" } else { "" });
    let mut rows = Table::new("population", &header);
    for year in ledger.layout.years() {
        let table = |keep: fn(Status) -> bool| {
            Sex::ALL.map(|sex| {
                Marital::ALL.map(|m| {
                    ledger.people(year, |g, s| g.sex() == sex && s.legal() == m && keep(s))
                })
            })
        };
        let (people, cohabiting) =
            (table(|_| true), cohabitation.then(|| table(|status| status > Status::Married)));
        for age in Age::living() {
            for sex in Sex::ALL {
                for (m, marital) in Marital::ALL.into_iter().enumerate() {
                    rows.cell(year)
                        .cell(age)
                        .cell(sex.name())
                        .cell(marital.name())
                        .cell(people[sex as usize][m][age]);
                    rows.cells(cohabiting.iter().map(|people| people[sex as usize][m][age]))
                        .end_row();
                }
            }
        }
    }
    rows
}

/// Only the ages at which an event happens have a row.
pub fn events(ledger: &Ledger<f64>) -> Table {
    let mut rows = Table::new("events", "year,event,sex,age,count");
    for year in ledger.layout.years() {
        for event in Event::REPORTED {
            for sex in Sex::ALL {
                let counts = ledger.events(year, event, |group| group.sex() == sex);
                for age in Age::all().filter(|&age| counts[age] >= 1e-9) {
                    rows.cell(year)
                        .cell(event.name())
                        .cell(sex.name())
                        .cell(age)
                        .cell(counts[age])
                        .end_row();
                }
            }
        }
    }
    rows
}

/// The account of married couples in each market: the changes lead exactly to next year's couples.
pub fn unions(ledger: &Ledger<f64>) -> Table {
    let header = "year,market,couples,marriages,divorces,widowings,both_died,arrived,left,one_left";
    let mut rows = Table::new("couples", header);
    for year in ledger.layout.years() {
        for &market in &Market::ALL[..if ledger.layout.same_sex { 3 } else { 1 }] {
            let within = |group: SexClass| group.market() == market;
            let all = |event| ledger.events(year, event, within).total();
            let married = ledger
                .people(year, |group, status| within(group) && status == Status::Married)
                .total();
            let (widowings, left_behind) = (all(Event::Widowing), all(Event::LeftBehind));
            rows.cell(year).cell(market.name()).cells([
                married / 2.0,
                all(Event::Marriage) / 2.0,
                all(Event::Divorce) / 2.0,
                widowings,
                ((all(Event::MarriedDeath) - widowings) / 2.0).max(0.0),
                all(Event::MarriedImmigration) / 2.0,
                ((all(Event::MarriedEmigration) - left_behind) / 2.0).max(0.0),
                left_behind,
            ]);
            rows.end_row();
        }
    }
    rows
}
