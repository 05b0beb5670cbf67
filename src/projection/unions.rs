//! Marriages and cohabitations, and their ends by divorce, separation or marriage.

use super::Projection;
use crate::demography::{Age, ByAge, Census, Grid, Marital, Market, Status, UnionClass, UnionKind};
use crate::market::{self, Counts, Mating, Pools, Unions};
use crate::model::dissolution::{self, Chances};
use crate::model::{Ending, Event};
use crate::rates::YearRates;

impl Projection {
    pub(super) fn form_unions(&mut self, rates: &YearRates, earlier: &Census) {
        for market in Market::ALL {
            let (kinds, matings): (Vec<_>, Vec<_>) = rates
                .formations(market)
                .map(|(kind, formation)| (kind, Mating::new(formation)))
                .unzip();
            if matings.is_empty() {
                continue;
            }
            let pools = Pools::new(
                market,
                self.rules.timing,
                earlier,
                &self.population.unpartnered_census(),
            );
            let all = market::clear(&Vec::from_iter(&matings), &pools, Counts::Expected);
            for (kind, unions) in kinds.into_iter().zip(&all) {
                self.unite(market, kind, unions);
            }
        }
    }

    fn unite(&mut self, market: Market, kind: UnionKind, unions: &Unions) {
        let entrants = [0, 1].map(|side| self.take_entrants(market, kind, unions, side));
        let grid = unions.grid();
        if kind == UnionKind::Marriage {
            return self.population.grid_mut(UnionClass::married(market)).add_scaled(&grid, 1.0);
        }
        // Partners' legal statuses are independent, given their ages.
        let shares =
            [0, 1].map(|side| entrants[side].each_ref().map(|n| n.over(unions.by_age(side))));
        for (his, his_share) in Status::COHABITING.into_iter().zip(&shares[0]) {
            for (hers, her_share) in Status::COHABITING.into_iter().zip(&shares[1]) {
                let couples =
                    self.population.grid_mut(UnionClass { market, statuses: [his, hers] });
                for first in Age::all().filter(|&first| his_share[first] > 0.0) {
                    couples
                        .row_mut(first)
                        .add_scaled(&grid.row(first).times(her_share), his_share[first]);
                }
            }
        }
    }

    /// Takes one side's new partners out of the unpartnered, and returns them by prior status.
    fn take_entrants(
        &mut self,
        market: Market,
        kind: UnionKind,
        unions: &Unions,
        side: usize,
    ) -> [ByAge; 3] {
        let group = market.sides()[side];
        let unpartnered = &mut self.population.unpartnered[group as usize];
        let mut entrants = [ByAge::ZERO; 3];
        for age in Age::all() {
            let shares =
                unions.by_status(side, age, unpartnered.each_ref().map(|people| people[age]));
            for (status, share) in shares.into_iter().enumerate() {
                entrants[status][age] = share;
                unpartnered[status][age] -= share;
            }
        }
        let event = if kind == UnionKind::Marriage { Event::Marriage } else { Event::Cohabitation };
        self.record(event, group, unions.by_age(side));
        if kind == UnionKind::Marriage {
            self.record(Event::WidowedMarriage, group, &entrants[Marital::Widowed as usize]);
        }
        entrants
    }

    pub(super) fn dissolve(&mut self, rates: &YearRates, ending: Ending) {
        for market in Market::ALL {
            let Some(schedule) = dissolution::schedule(rates, ending, market) else { continue };
            let chances = dissolution::chances(schedule, ending, market, self.rules.timing, || {
                self.population.census()
            });
            for index in 0..self.population.couples.len() {
                let couples = &mut self.population.couples[index];
                let class = couples.class;
                if class.market == market
                    && dissolution::at_risk(ending).contains(&class.statuses[0])
                {
                    let ended = take_ended(&mut couples.grid, class, &chances);
                    self.settle(class, ending, &ended);
                }
            }
        }
    }

    fn settle(&mut self, class: UnionClass, ending: Ending, ended: &Grid) {
        if ending == Ending::Marriage {
            self.population.grid_mut(UnionClass::married(class.market)).add_scaled(ended, 1.0);
        }
        for (side, people) in ended.margins().iter().enumerate() {
            let (group, status) = (class.market.sides()[side], class.statuses[side]);
            for &event in ending.events(status) {
                self.record(event, group, people);
            }
            if ending != Ending::Marriage {
                self.population.unpartnered[group as usize][status.on_parting() as usize]
                    .add_scaled(people, 1.0);
            }
        }
    }
}

fn take_ended(couples: &mut Grid, class: UnionClass, chances: &Chances) -> Grid {
    let mut ended = Grid::zero();
    for first in Age::living() {
        let row = couples.row_mut(first);
        *ended.row_mut(first) = match chances {
            Chances::OfCouple(chances) => {
                row.zip(chances.grid.row(first), |n, rate| n * chances.of_rate(rate))
            }
            Chances::OfPartners(chances) => {
                let [his, hers] =
                    [0, 1].map(|side| &chances[side][class.statuses[side].legal() as usize]);
                row.zip(hers, |n, hers| n * (1.0 - (1.0 - his[first]) * (1.0 - hers)))
            }
        };
        row.add_scaled(ended.row(first), -1.0);
    }
    ended
}
