//! Everything that must be true of a shard on any 1 January.

use super::column::Column;
use super::person::{Entry, Exit};
use super::pool::Seat;
use super::pools::Member;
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
        let mut couples = vec![vec![ByAge::<u32>::default(); Age::COUNT]; 3];
        let mut is_seated = Column::new(false, self.people.rows());
        for age in Age::living() {
            let born = self.year.cohort_aged(age);
            for seat in self.pools.seats(self.categories, born) {
                let (id, category) = (self.pools[seat].id, seat.pool().category());
                let person = self.people.get(id);
                ensure!(!std::mem::replace(&mut is_seated[id], true), "{id:?} has two seats");
                ensure!(person.born == born, "{id:?} is in another cohort's pool");
                ensure!(person.group == category.group(), "{id:?} is in another group's pool");
                if category.side().is_some() {
                    self.audit_couple(seat)?;
                }
                if category.side() == Some(0) && category.status() == Status::Married {
                    let partners_age = self.pools[seat].partner.pool().age(self.year);
                    couples[person.group.market() as usize][age.slot()][partners_age] += 1;
                }
            }
        }
        for (id, person) in self.people.iter() {
            ensure!(is_seated[id] == (person.exit == Exit::NotYet), "{id:?} is {:?}", person.exit);
        }
        for market in Market::ALL {
            let agrees = |age: Age| {
                self.married.row(market, self.year, age) == couples[market as usize][age.slot()]
            };
            ensure!(Age::living().all(agrees), "the grid of couples is out of step");
        }
        Ok(())
    }

    fn audit_couple(&self, seat: Seat) -> Result<(), String> {
        let Member { id, partner: other } = self.pools[seat];
        let partner = self.pools.members(other.pool()).get(other.place());
        ensure!(partner.is_some_and(|p| p.partner == seat), "{id:?}'s partner is not theirs");
        let [own, theirs] = [seat, other].map(|seat| seat.pool().category());
        ensure!(own.side().map(|side| 1 - side) == theirs.side(), "{id:?}'s side is taken twice");
        let kinds = [own, theirs].map(|category| category.status().union_kind());
        ensure!(kinds[0] == kinds[1], "{id:?}'s union is of two kinds");
        ensure!(own.group().market() == theirs.group().market(), "{id:?} crossed markets");
        let opposite = own.group().market() == Market::OppositeSex;
        ensure!(opposite == (own.group() != theirs.group()), "{id:?}'s partner's sex is wrong");
        ensure!(!self.people.are_close_kin(id, self.pools[other].id), "{id:?} is with close kin");
        Ok(())
    }

    fn audit_parents(&self) -> Result<(), String> {
        for (id, child) in self.people.iter() {
            for (parent, sex) in [(child.mother, Sex::Female), (child.father, Sex::Male)] {
                if parent.is_somebody() {
                    let parent = self.people.get(parent);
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
