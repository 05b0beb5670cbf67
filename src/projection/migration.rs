//! Arrivals and departures: first the married couples, then everyone who moves alone.

use super::Projection;
use crate::demography::{Age, ByAge, BySex, Sex, SexClass, Status};
use crate::model::migration::{CoupleRatios, Flow};
use crate::model::{Event, births};

impl Projection {
    pub(super) fn migrate(&mut self, flow: Flow, migrants: &BySex<ByAge>) {
        if Sex::ALL.iter().all(|&sex| migrants[sex].total() == 0.0) {
            return;
        }
        let mut alone = *migrants;
        if !self.rules.unmarried_migrants {
            self.move_couples(flow, &mut alone);
        }
        match flow {
            Flow::In => self.arrive(&alone),
            Flow::Out => self.depart(&alone),
        }
    }

    /// Moves the couples, and takes them out of `migrants`.
    fn move_couples(&mut self, flow: Flow, migrants: &mut BySex<ByAge>) {
        let ratios = CoupleRatios::new(flow, migrants, &self.population.census());
        let (sign, events) = match flow {
            Flow::In => (1.0, [Event::Immigration, Event::MarriedImmigration]),
            Flow::Out => (-1.0, [Event::Emigration, Event::MarriedEmigration]),
        };
        let mut all = std::mem::take(&mut self.population.couples);
        for couples in all.iter_mut().filter(|c| c.class.statuses[0] == Status::Married) {
            let sides = couples.class.market.sides();
            let mut moved = [ByAge::ZERO; 2];
            for first in Age::living() {
                let row = couples.grid.row_mut(first);
                let movers = ratios.movers(couples.class.market, first, row);
                row.add_scaled(&movers, sign);
                moved[0][first] = movers.total();
                moved[1].add_scaled(&movers, 1.0);
            }
            for (group, moved) in sides.into_iter().zip(&moved) {
                events.into_iter().for_each(|event| self.record(event, group, moved));
                migrants[group.sex()] =
                    migrants[group.sex()].zip(moved, |all, n| (all - n).max(0.0));
            }
        }
        self.population.couples = all;
    }

    /// Those who come alone have the legal statuses of the residents who are not married.
    fn arrive(&mut self, arrivals: &BySex<ByAge>) {
        let census = self.population.census();
        for &group in self.ledger.layout.sex_classes() {
            let sex = group.sex();
            let peers = census.sum(|g, status| g.sex() == sex && status != Status::Married);
            let per_peer = arrivals[sex].over(&peers);
            for status in Status::UNPARTNERED {
                let alike = census.sum(|g, s| g == group && s.legal() == status.legal());
                let mut come = alike.times(&per_peer);
                if status == Status::Single {
                    let peerless =
                        arrivals[sex].zip(&peers, |n, peers| if peers > 0.0 { 0.0 } else { n });
                    come.add_scaled(&peerless, births::share_of_sex(group, &self.rules));
                }
                self.record(Event::Immigration, group, &come);
                self.population.unpartnered[group as usize][status as usize].add_scaled(&come, 1.0);
            }
        }
    }

    /// The married leave alone only when nobody else of their age and sex is left.
    fn depart(&mut self, departures: &BySex<ByAge>) {
        let census = self.population.census();
        let mut wanted = *departures;
        let [unmarried, married] = [false, true].map(|married| {
            BySex::from_fn(|sex| {
                let present =
                    census.sum(|g, s| g.sex() == sex && (s == Status::Married) == married);
                let leaving = wanted[sex].zip(&present, f64::min);
                wanted[sex].add_scaled(&leaving, -1.0);
                leaving.over(&present)
            })
        });
        self.remove(Event::Emigration, &census, |group, status| {
            if status == Status::Married { married[group.sex()] } else { unmarried[group.sex()] }
        });
        for group in [SexClass::Men, SexClass::Women] {
            self.record(Event::MissingEmigrant, group, &wanted[group.sex()]);
        }
    }
}
