//! Everything that must be true of a shard on any 1 January.

use super::person::{Entry, Exit, NEVER};
use super::pools::Pool;
use super::shard::Shard;
use crate::demography::{Age, ByAge, Market, Sex, Status};
use crate::model::Event;

macro_rules! ensure {
    ($holds:expr, $($message:tt)*) => {
        if !$holds {
            return Err(format!($($message)*));
        }
    };
}

impl Shard {
    pub fn audit(&self) -> Result<(), String> {
        self.audit_people()?;
        self.audit_parents()?;
        self.audit_balance()
    }

    fn audit_people(&self) -> Result<(), String> {
        let mut couples = vec![vec![ByAge::ZERO; Age::COUNT]; 3];
        let mut present = 0;
        for (id, person) in self.people.iter() {
            ensure!(person.is_present() == (person.exit_year == NEVER), "{id:?} has half an exit");
            if !person.is_present() {
                ensure!(!person.partner.is_somebody(), "{id:?} is gone, and has a partner");
                continue;
            }
            present += 1;
            let age = self.year.age_of(person.born);
            ensure!((Age(0)..=Age::OLDEST).contains(&age), "{id:?} is aged {age}");
            let members = self.pools.members(Pool::of(person));
            let is_listed = match person.status.has_partner() {
                true => members.get(person.place as usize) == Some(&id),
                false => members.contains(&id),
            };
            ensure!(is_listed, "{id:?} is not in its pool");
            ensure!(
                person.status.has_partner() == person.partner.is_somebody(),
                "{id:?} is {:?}",
                person.status
            );
            if person.status.has_partner() {
                let partner = &self.people[person.partner];
                let married = person.status == Status::Married;
                ensure!(
                    partner.partner == id && partner.is_present(),
                    "{id:?}'s partner is not theirs"
                );
                ensure!(
                    married == (partner.status == Status::Married),
                    "{id:?}'s union is of two kinds"
                );
                ensure!(person.group.market() == partner.group.market(), "{id:?} crossed markets");
                let opposite = person.group.market() == Market::OppositeSex;
                ensure!(
                    opposite == (person.sex() != partner.sex()),
                    "{id:?}'s partner is of the wrong sex"
                );
                ensure!(!self.people.are_close_kin(id, person.partner), "{id:?} is with close kin");
                if married && person.is_first_partner(id) {
                    couples[person.group.market() as usize][age.slot()]
                        [self.year.age_of(partner.born)] += 1.0;
                }
            }
        }
        ensure!(self.census().total() == f64::from(present), "the pools hold people who are gone");
        for market in Market::ALL {
            let agrees = |age: Age| {
                self.married.row(market, self.year, age) == couples[market as usize][age.slot()]
            };
            ensure!(Age::living().all(agrees), "the grid of couples is out of step");
        }
        Ok(())
    }

    fn audit_parents(&self) -> Result<(), String> {
        for (id, child) in self.people.iter() {
            for (parent, sex) in [(child.mother, Sex::Female), (child.father, Sex::Male)] {
                if parent.is_somebody() {
                    let parent = &self.people[parent];
                    let age = child.born - parent.born;
                    ensure!(parent.sex() == sex, "{id:?} has a parent of the wrong sex");
                    ensure!((10..=120).contains(&age), "{id:?} had a parent aged {age}");
                    ensure!(
                        parent.exit != Exit::Death || parent.exit_year >= child.born,
                        "{id:?} was born to the dead"
                    );
                }
            }
            ensure!(
                child.entry != Entry::Birth || child.mother.is_somebody(),
                "{id:?} has no mother"
            );
        }
        Ok(())
    }

    /// Last year's people and married people, with its events, give this year's.
    fn audit_balance(&self) -> Result<(), String> {
        if self.year == self.ledger.layout.start_year {
            return Ok(());
        }
        let last = self.year + -1;
        let all = |year| i64::from(self.ledger.people(year, |_, _| true).total());
        let events = |event| i64::from(self.ledger.events(last, event, |_| true).total());
        let change = events(Event::Birth) - events(Event::Death) + events(Event::Immigration)
            - events(Event::Emigration);
        ensure!(all(last) + change == all(self.year), "people do not balance");
        for &group in self.ledger.layout.groups() {
            let married = |year| i64::from(self.ledger.stock(year, group, Status::Married).total());
            let sum = |events: &[Event]| {
                events
                    .iter()
                    .map(|&e| i64::from(self.ledger.event(last, group, e).total()))
                    .sum::<i64>()
            };
            let gained = sum(&[Event::Marriage, Event::MarriedImmigration]);
            let lost = sum(&[
                Event::Divorce,
                Event::Widowing,
                Event::MarriedDeath,
                Event::MarriedEmigration,
                Event::LeftBehind,
            ]);
            ensure!(
                married(last) + gained - lost == married(self.year),
                "married {group:?} do not balance"
            );
        }
        Ok(())
    }
}
