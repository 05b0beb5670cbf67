//! Divorces, separations, and the marriages of cohabiting couples.

use super::chance::{Stream, those_marked, uniform};
use super::plan::YearPlan;
use super::pool::{Category, Seat};
use super::pools::Chosen;
use super::shard::Shard;
use super::sieve::Sieve;
use super::unions::UnionEnd;
use crate::demography::{ByAge, Market, Status, UnionKind};
use crate::model::dissolution::{self, Chances, CoupleChances};
use crate::model::{Ending, Event};
use crate::rates::{Timing, YearRates};

impl Shard {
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
            match dissolution::chances(schedule, ending, market, timing, || self.census()) {
                Chances::OfCouple(chances) => {
                    let highest = plan.divorce_ceilings[market as usize].as_ref();
                    let highest = highest.map_or(&ByAge::ZERO, |(_, rates)| rates);
                    let seats = self.choose_couples(market, chances, highest, stream);
                    self.end_unions(&seats, market, ending);
                }
                Chances::OfPartners(chances) => {
                    for (side, chances) in chances.iter().enumerate() {
                        let at_risk = self.partners(market, side, dissolution::at_risk(ending));
                        let chances = |of: Category| &chances[of.status().legal() as usize];
                        let seats = self.pools.sift(at_risk, self.year, chances, stream);
                        self.end_unions(&seats, market, ending);
                    }
                }
            }
        }
    }

    /// Draws first partners at their age's highest chance, and thins them to their couple's own.
    #[inline(never)]
    fn choose_couples(
        &self,
        market: Market,
        chances: CoupleChances,
        highest_rates: &ByAge,
        stream: &mut Stream,
    ) -> Vec<Seat> {
        let (year, ceilings) = (self.year, highest_rates.map(|rate| chances.of_rate(rate)));
        let mut sieve = Sieve::new(stream);
        let firsts = Category::of_partner(market, 0, Status::Married);
        self.pools.sift_category(firsts, year, &ceilings, &mut sieve, |chosen| chosen);
        let (drawn, rates, ceilings) = (sieve.finish(), chances.grid.rows(), &ceilings);
        stream.fall_in_step();
        let words = stream.words(drawn.len());
        those_marked(drawn.iter().zip(words).map(move |(&Chosen { seat, member }, word)| {
            let [age, partners_age] = [seat, member.partner].map(|seat| seat.pool().age(year));
            (seat, chances.exceeds(rates[age.slot()][partners_age], uniform(word) * ceilings[age]))
        }))
    }

    /// `seats` are as for [`Shard::part`].
    pub(super) fn end_unions(&mut self, seats: &[Seat], market: Market, ending: Ending) {
        let (end, event) = match ending {
            Ending::Divorce => (UnionEnd::Divorce, Event::Divorce),
            Ending::Separation => (UnionEnd::Separation, Event::Separation),
            Ending::Marriage => {
                let mut couples = self.part(seats, UnionEnd::Marriage);
                return self.unite(&mut couples, market, UnionKind::Marriage);
            }
        };
        let couples = self.part(seats, end);
        self.settle(couples.as_flattened(), event, Status::on_parting);
    }
}
