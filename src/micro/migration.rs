//! Arrivals and departures, who resemble the residents of their age and sex.

use super::bands::Class;
use super::cell::{Category, Cell, Row};
use super::chance::{Rounding, Stream};
use super::couples::Taken;
use super::dependants::Arrivals;
use super::person::{Entry, Exit, PersonId};
use super::shard::Shard;
use super::union_log::UnionEnd;
use crate::demography::{Age, ByAge, Group, Market, Sex, Status};
use crate::model::migration::Flow;
use crate::model::{Event, births};
use crate::rates::{Rules, YearRates};

impl Shard {
    #[inline(never)]
    pub(super) fn immigrate(&mut self, rates: &YearRates, rules: &Rules, stream: &mut Stream) {
        let Some(movers) = self.movers(Flow::In, rates, rules, stream) else { return };
        let mut arrivals = Arrivals::new(self.year);
        for (class, ages) in Market::ALL.map(Class::married).into_iter().zip(&movers.couples) {
            if !ages.is_empty() {
                let [firsts, seconds] = class.categories();
                let cells =
                    ages.iter().map(|&[first, second]| [firsts.aged(first), seconds.aged(second)]);
                let spouses = self.register(Vec::from_iter(cells).as_flattened());
                self.add_couples(class, spouses.as_chunks().0);
                spouses.as_chunks().0.iter().for_each(|&couple| arrivals.add_couple(couple));
            }
        }
        let mut cells = Vec::with_capacity(1024);
        for sex in Sex::ALL {
            self.draw_statuses(sex, &movers.alone[sex], rules, &mut cells, stream);
        }
        for person in self.register(&cells) {
            self.living.add(person);
            arrivals.add(person);
        }
        arrivals.unite_families(self, &rates.fertility.rate, stream);
    }

    /// Adds a cell for each of those of one sex who arrive `alone`. Where cohabitants are their
    /// peers, they have those peers' legal status.
    #[inline(never)]
    fn draw_statuses(
        &self,
        sex: Sex,
        alone: &ByAge,
        rules: &Rules,
        cells: &mut Vec<Cell>,
        stream: &mut Stream,
    ) {
        let kinds = self.categories.filter(|of| of.group().sex() == sex && !of.is_married());
        let (peers, kinds): (Vec<&Row>, Vec<Category>) = kinds
            .map(|of| {
                (self.living.sizes(of), Category::new(of.group(), of.status().legal().into()))
            })
            .unzip();
        // Where an age has no peers, all are single. Their categories come first.
        let at_birth = |nth: usize| {
            f64::from(nth < self.ledger.layout.groups().len() / 2)
                * births::share_of_sex(kinds[nth].group(), rules)
        };
        let (mut rounding, mut ends) = (Rounding::new(stream), vec![0.0; kinds.len()]);
        for age in alone.span().map(Age::from_slot) {
            let count = rounding.next(alone[age]);
            if count == 0 {
                continue;
            }
            let mut all = 0.0;
            for (end, peers) in ends.iter_mut().zip(&peers) {
                all += f64::from(peers[age.slot()]);
                *end = all;
            }
            if all == 0.0 {
                for (nth, end) in ends.iter_mut().enumerate() {
                    all += at_birth(nth);
                    *end = all;
                }
            }
            // Evenly spaced points, from a random start, round each status's number without bias.
            let (spacing, start) = (all / count as f64, stream.uniform());
            cells.extend((0..count as u32).map(|nth| {
                let point = (start + f64::from(nth)) * spacing;
                kinds[ends[..ends.len() - 1].iter().filter(|&&end| end <= point).count()].aged(age)
            }));
        }
    }

    /// Gives rows to immigrants who are bound for `cells`, and counts them.
    #[inline(never)]
    fn register(&mut self, cells: &[Cell]) -> Vec<Taken> {
        Vec::from_iter(cells.iter().map(|&cell| {
            self.events.add(Event::Immigration, cell, 1);
            Taken { id: PersonId(self.enrol(cell, 1, Entry::Immigration).start), cell }
        }))
    }

    #[inline(never)]
    pub(super) fn emigrate(&mut self, rates: &YearRates, rules: &Rules, stream: &mut Stream) {
        let Some(movers) = self.movers(Flow::Out, rates, rules, stream) else { return };
        let (mut spouses, mut leaving) = (Vec::new(), Vec::new());
        for (class, ages) in Market::ALL.map(Class::married).into_iter().zip(movers.couples) {
            for ages in ages {
                let seat = self.living.couples.pick(class, ages, stream);
                spouses.extend(seat.map(|seat| self.living.couples.take(seat)));
            }
        }
        self.log_ends(&spouses, UnionEnd::Emigration);
        self.see_off(spouses.as_flattened(), Exit::Emigration);
        // All keep their seats until all are known, since both partners may be drawn.
        for (sex, main_group) in Sex::ALL.into_iter().zip(Group::ALL) {
            let of_sex = self.categories.only(|category| category.group().sex() == sex);
            let [unmarried, married] =
                [false, true].map(|married| of_sex.only(|of| of.is_married() == married));
            let mut rounding = Rounding::new(stream);
            for age in movers.alone[sex].span().map(Age::from_slot) {
                let all = leaving.len() + rounding.next(movers.alone[sex][age]);
                for categories in [unmarried, married] {
                    leaving.extend(self.living.sample(
                        categories,
                        age,
                        all - leaving.len(),
                        stream,
                    ));
                }
                let cell = Category::new(main_group, Status::Single).aged(age);
                self.events.add(Event::MissingEmigrant, cell, all - leaving.len());
            }
        }
        self.remove(&leaving, Exit::Emigration);
    }
}
