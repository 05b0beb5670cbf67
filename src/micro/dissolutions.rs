//! Divorces, separations, and the marriages of cohabiting couples.

use super::bands::{Class, Peaks};
use super::cell::Category;
use super::chance::Stream;
use super::couples::Taken;
use super::plan::YearPlan;
use super::shard::Shard;
use super::union_log::UnionEnd;
use crate::demography::{ByAge, Market, Status, UnionKind, wide};
use crate::model::dissolution::{self, Chances, CoupleChances, PairChances};
use crate::model::{Ending, Event};
use crate::rates::{Timing, YearRates};

impl Shard {
    #[inline(never)]
    pub(super) fn dissolve(
        &mut self,
        rates: &YearRates,
        plan: &YearPlan,
        timing: Timing,
        ending: Ending,
        stream: &mut Stream,
    ) {
        for market in Market::ALL {
            let Some(schedule) = dissolution::schedule(rates, ending, market) else { continue };
            let ended =
                match dissolution::chances(schedule, ending, market, timing, || self.census()) {
                    Chances::OfCouple(chances) => {
                        let highest = plan.highest_divorce_rates[market as usize].as_ref();
                        let highest = highest.map_or(&[][..], |(_, rates)| rates);
                        self.take_by_both_ages(Class::married(market), chances, highest, stream)
                    }
                    Chances::OfPair(chances) => {
                        let classes = self.classes(market, dissolution::at_risk(ending));
                        self.take_by_pair(&classes, &chances, stream)
                    }
                    Chances::OfPartners(chances) => self.take_by_either_partner(
                        self.classes(market, dissolution::at_risk(ending)),
                        &chances,
                        stream,
                    ),
                };
            self.end_unions(&ended, ending);
        }
    }

    /// `highest_rates` are by band, and by the second partner's age.
    #[inline(never)]
    fn take_by_both_ages(
        &mut self,
        class: Class,
        chances: CoupleChances,
        highest_rates: &[ByAge],
        stream: &mut Stream,
    ) -> Vec<[Taken; 2]> {
        let (mut ceilings, rates) = (Vec::with_capacity(highest_rates.len()), chances.grid.rows());
        wide(
            #[inline(always)]
            || {
                for (band, highest) in class.bands().zip(highest_rates) {
                    ceilings.push((band, highest.map(|rate| chances.at_most(rate))));
                }
            },
        );
        let ends = move |[first, second]: [usize; 2], point| {
            chances.exceeds(rates[first].0[second], point).then_some(())
        };
        self.living.couples.thin(&ceilings, stream, |_| ends).0
    }

    #[inline(never)]
    fn take_by_pair(
        &mut self,
        classes: &[Class],
        chances: &PairChances,
        stream: &mut Stream,
    ) -> Vec<[Taken; 2]> {
        let terms = |class: Class| {
            [0, 1].map(|side| chances.terms(side, class.categories()[side].status()))
        };
        let mut ceilings = Vec::new();
        for &class in classes {
            let [firsts, seconds] = terms(class);
            let peaks = Peaks::new(firsts);
            for band in class.bands() {
                let highest = peaks.ceilings(band).times(seconds);
                ceilings.push((band, highest.map(|rate| chances.step.at_most(rate))));
            }
        }
        let thinned = self.living.couples.thin(&ceilings, stream, |band| {
            let [firsts, seconds] = terms(band.class);
            move |[first, second]: [usize; 2], point| {
                chances.step.exceeds(firsts.0[first] * seconds.0[second], point).then_some(())
            }
        });
        thinned.0
    }

    #[inline(never)]
    fn take_by_either_partner(
        &mut self,
        classes: Vec<Class>,
        chances: &[[ByAge; 4]; 2],
        stream: &mut Stream,
    ) -> Vec<[Taken; 2]> {
        let chances = |side: usize, of: Category| &chances[side][of.status().legal() as usize];
        self.living.couples.take_by_either(&classes, chances, stream).0
    }

    /// The couples have just left their pools.
    pub(super) fn end_unions(&mut self, couples: &[[Taken; 2]], ending: Ending) {
        let (end, event) = match ending {
            Ending::Divorce => (UnionEnd::Divorce, Event::Divorce),
            Ending::Separation => (UnionEnd::Separation, Event::Separation),
            Ending::Marriage => (UnionEnd::Marriage, Event::Marriage),
        };
        self.log_ends(couples, end);
        if ending == Ending::Marriage {
            couples
                .as_flattened()
                .iter()
                .for_each(|partner| self.events.add(event, partner.cell, 1));
            self.unite(couples, Market::OppositeSex, UnionKind::Marriage);
        } else {
            self.settle(couples.as_flattened(), event, Status::on_parting);
        }
    }
}
