//! Relative risks: who, among the people of one age, has that age's events.
//!
//! A process draws the number of events as if all were alike, so totals stay what the rates say.
//! The people are then scanned once for their weights, and sampled in proportion to them. A scan
//! is needed in any case, to know what the weights add up to, and its cost is the same however
//! wide they are. A step in which nobody differs does not come here.

use super::bands::Class;
use super::cell::{CELLS, Categories, Cell};
use super::couples::{Couples, Individual};
use super::living::{Living, Resident};
use super::person::PersonId;
use super::pools::Pool;
use crate::demography::Age;
use crate::micro::sampling::{Stream, WeightedSampler};

/// People of one cell who are listed side by side.
#[derive(Clone, Copy, Debug)]
enum Stretch {
    Unpartnered,
    SecondPartners(Pool),
    FirstPartners,
}

/// Keeps its memory from one step to the next.
#[derive(Debug, Default)]
pub struct RiskSet {
    sampler: WeightedSampler,
    /// Each with its cell and its start among the weights.
    stretches: Vec<(Stretch, Cell, usize)>,
    /// By [`Cell::index`]. Couples are pooled by the second partner's age, so the first must be listed.
    first_partners: Vec<Vec<Resident>>,
}

impl RiskSet {
    /// Names all who can be at risk in the samples to come. Nobody may come or go until they are done.
    pub fn begin(&mut self, living: &Living, categories: Categories) {
        self.first_partners.iter_mut().for_each(Vec::clear);
        for class in
            living.couples.classes().filter(|class| categories.contains(class.categories()[0]))
        {
            self.first_partners.resize(CELLS, Vec::new());
            for second in Age::all() {
                for (position, [Individual { id, cell }, _]) in
                    living.couples.positioned(class, second)
                {
                    self.first_partners[cell.index()].push(Resident { id, cell, position });
                }
            }
        }
    }

    /// Adds so many people of some categories and an age to `chosen`, each with a chance in proportion to their `risk`.
    /// That is given the person, and the partner of one who is second in a couple.
    #[inline(always)]
    pub fn sample(
        &mut self,
        living: &Living,
        (categories, age, count): (Categories, Age, usize),
        risk: impl Fn(Individual, Option<Individual>) -> f32,
        stream: &mut Stream,
        chosen: &mut Vec<Resident>,
    ) {
        if count == 0 {
            return;
        }
        let (weights, stretches) = (&mut self.sampler.weights, &mut self.stretches);
        weights.clear();
        stretches.clear();
        for cell in categories.map(|category| category.aged(age)) {
            if !cell.category().has_partner() {
                stretches.push((Stretch::Unpartnered, cell, weights.len()));
                let members = living.unpartnered.members(cell.pool()).iter();
                weights.extend(members.map(|&id| risk(Individual { id, cell }, None)));
                continue;
            }
            let is_second = |class: &Class| class.categories()[1] == cell.category();
            for band in living.couples.classes().filter(is_second).flat_map(Class::bands) {
                let (pool, cells) = (Pool::new(band.row(), age), band.cells);
                stretches.push((Stretch::SecondPartners(pool), cell, weights.len()));
                weights.extend(living.couples.pools.members(pool).iter().map(|couple| {
                    let [first, second] = couple.partners_from(cells, age.slot());
                    risk(Individual { cell, ..second }, Some(first))
                }));
            }
            if let Some(firsts) = self.first_partners.get(cell.index()) {
                stretches.push((Stretch::FirstPartners, cell, weights.len()));
                weights.extend(firsts.iter().map(|first| risk(first.individual(), None)));
            }
        }
        self.pick(living, count, stream, chosen);
    }

    /// Draws again, by their `risk`, the couples of a class who have `ended`. Each pair of ages keeps
    /// its number, so nothing that the projection carries is changed.
    pub fn redraw(
        &mut self,
        couples: &mut Couples,
        class: Class,
        ended: &mut Vec<[Individual; 2]>,
        risk: impl Fn([PersonId; 2]) -> f32,
        stream: &mut Stream,
    ) {
        couples.add(class, ended);
        let mut all_ages =
            Vec::from_iter(ended.drain(..).map(|couple| couple.map(|partner| partner.cell.age())));
        all_ages.sort_unstable();
        let mut positions = Vec::new();
        for alike in all_ages.chunk_by(|a, b| a == b) {
            positions.clear();
            self.sampler.weights.clear();
            for (position, ids) in couples.aged(class, alike[0]) {
                positions.push(position);
                self.sampler.weights.push(risk(ids));
            }
            let picked = self.sampler.sample(alike.len(), stream).iter().rev();
            ended.extend(picked.map(|&place| couples.take(positions[place as usize])));
        }
    }

    fn pick(
        &mut self,
        living: &Living,
        count: usize,
        stream: &mut Stream,
        chosen: &mut Vec<Resident>,
    ) {
        let mut nth = 0;
        chosen.extend(self.sampler.sample(count, stream).iter().map(|&place| {
            while self.stretches.get(nth + 1).is_some_and(|&(.., start)| start <= place as usize) {
                nth += 1;
            }
            let (stretch, cell, start) = self.stretches[nth];
            let place = place as usize - start;
            let (id, pool) = match stretch {
                Stretch::Unpartnered => {
                    (living.unpartnered.members(cell.pool())[place], cell.pool())
                }
                Stretch::SecondPartners(pool) => {
                    (living.couples.pools.members(pool)[place].ids()[1], pool)
                }
                Stretch::FirstPartners => return self.first_partners[cell.index()][place],
            };
            Resident { id, cell, position: pool.position(place) }
        }));
    }
}
