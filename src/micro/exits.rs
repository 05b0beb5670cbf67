//! Deaths, and what any exit does to the partner who stays.

use super::cell::{CATEGORIES, Category};
use super::chance::Stream;
use super::couples::Taken;
use super::living::Resident;
use super::memory;
use super::person::{Exit, Fate, Widowing};
use super::pools::Then;
use super::shard::Shard;
use super::union_log::UnionEnd;
use crate::demography::{ByAge, BySex, Counts, Sex, Status};
use crate::model::{Event, deaths};
use crate::rates::Mortality;

impl Shard {
    #[inline(never)]
    pub(super) fn deaths(&mut self, mortality: &Mortality, stream: &mut Stream) {
        self.recount();
        let of_men = deaths::chances(mortality, &self.now, Sex::Male, Counts::Sampled);
        let of_women = deaths::chances(mortality, &self.now, Sex::Female, Counts::Sampled);
        let (by_sex, mut chances) = (BySex([&of_men, &of_women]), [&ByAge::ZERO; CATEGORIES]);
        for of in self.categories {
            chances[of.index()] = &by_sex[of.group().sex()][of.status().legal() as usize];
            if !of.has_partner() {
                self.living.unpartnered.sift(of.index(), chances[of.index()], Then::Leave, stream);
            }
        }
        let alone = self.living.unpartnered.draw(Then::Leave, stream).people();
        self.see_off(&alone, Exit::Death);
        self.deaths_in_couples(&chances, stream);
    }

    /// Spouses die independently. `chances` are by [`Category::index`].
    #[inline(never)]
    fn deaths_in_couples(&mut self, chances: &[&ByAge; CATEGORIES], stream: &mut Stream) {
        let chances = |_, of: Category| chances[of.index()];
        let classes = Vec::from_iter(self.living.couples.classes());
        let (couples, who) = self.living.couples.take_by_either(&classes, chances, stream);
        self.log_ends(&couples, UnionEnd::Death);
        let partners = |dead: bool| {
            let of_couple = move |(couple, [_, second]): (&[Taken; 2], &[bool; 2])| {
                couple[usize::from(*second == dead)]
            };
            Vec::from_iter(couples.iter().zip(&who).map(of_couple))
        };
        let (mut dead, mut bereaved) = (partners(true), partners(false));
        for place in (0..who.len()).rev().filter(|&place| who[place] == [true; 2]) {
            dead.push(bereaved.swap_remove(place));
        }
        self.see_off(&dead, Exit::Death);
        self.leave_behind(&bereaved, Exit::Death);
    }

    /// Ends the stay of `leaving`, who are all different. All go at once, so someone whose partner
    /// is also among them is not left behind.
    pub(super) fn remove(&mut self, leaving: &[Resident], exit: Exit) {
        let taken = leaving.iter().map(|&Resident { id, cell, .. }| Taken { id, cell });
        self.see_off(&Vec::from_iter(taken), exit);
        let [alone, partnered] = [false, true].map(|has_partner| {
            let alike =
                leaving.iter().filter(|one| one.cell.category().has_partner() == has_partner);
            let mut seats = Vec::from_iter(alike.map(|resident| resident.seat));
            seats.sort_unstable_by(|a, b| b.cmp(a));
            seats.dedup();
            seats
        });
        alone.into_iter().for_each(|seat| _ = self.living.take(seat));
        let end = if exit == Exit::Death { UnionEnd::Death } else { UnionEnd::Emigration };
        let mut staying = self.part(&partnered, end).into_flattened();
        staying.retain(|partner| self.people.fates[partner.id].is_present());
        self.leave_behind(&staying, exit);
    }

    #[inline(never)]
    pub(super) fn see_off(&mut self, leaving: &[Taken], exit: Exit) {
        let event = if exit == Exit::Death { Event::Death } else { Event::Emigration };
        let (fate, counts) = (Fate::new(exit, self.year), self.events.of(event));
        let fates = self.people.fates.all_mut();
        leaving.iter().for_each(|person| memory::prefetch(fates, person.id.index()));
        for &Taken { id, cell } in leaving {
            fates[id.index()] = fate;
            counts[cell.index()] += 1;
        }
    }

    /// Settles people whose partners have gone by `exit`.
    fn leave_behind(&mut self, staying: &[Taken], exit: Exit) {
        if exit != Exit::Death {
            return self.settle(staying, Event::LeftBehind, Status::on_parting);
        }
        let year = self.year;
        let widowing = move |person: &Taken| Widowing::new(person.id, person.cell, year, false);
        if self.ledger.layout.cohabitation {
            let widowed = staying.iter().filter(|person| person.cell.category().is_married());
            self.people.widowings.extend(widowed.map(widowing));
        } else {
            self.people.widowings.extend(staying.iter().map(widowing));
        }
        self.settle(staying, Event::Widowing, Status::on_bereavement);
    }
}
