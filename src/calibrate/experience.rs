//! The rates that men and women meet in a year, once the market has made them consistent: step 1
//! of the two-sex procedure, whatever the market. It covers opposite-sex unions.

use crate::demography::{
    Age, AgeGroup, ByAge, BySex, Census, Change, Counts, Couples, Grid, Market, MultistateTable,
    Population, Sex, Status, Transition, TransitionRates, by_age_at_event,
};
use crate::market::{Mating, Unions};
use crate::model::dissolution::{self, Chances};
use crate::model::{Ending, deaths};
use crate::projection::Projection;
use crate::rates::{Rates, Timing, YearRates};
use crate::scenario::Summary;

const MARKET: Market = Market::OppositeSex;

#[derive(Clone, Debug)]
pub struct Experience {
    /// By age on 1 January.
    pub(super) rates: BySex<TransitionRates>,
    /// The people to whom they apply, by `Status`.
    exposure: BySex<[ByAge; 7]>,
}

impl Experience {
    /// That of each year of a projection.
    pub fn of_projection(rates: &Rates) -> Vec<Self> {
        let mut projection = Projection::new(rates);
        let step = |year| {
            let before = projection.population.clone();
            projection.step(year);
            Self::between(&before, &projection.population, year, rates.rules.timing)
        };
        rates.years.iter().map(step).collect()
    }

    /// From the population on 1 January and on the next.
    pub(super) fn between(
        before: &Population,
        after: &Population,
        year: &YearRates,
        timing: Timing,
    ) -> Self {
        if timing == Timing::MidYear {
            return Self::of(&mid_year(before, after), year);
        }
        // Study 84 takes its rates as chances.
        let mut experience = Self::of(before, year);
        for rates in experience.rates.0.iter_mut().flat_map(|rates| &mut rates.changes) {
            *rates = rates.map(hazard);
        }
        experience
    }

    /// The central rates of `year` on the people of `exposed`.
    pub(super) fn of(exposed: &Population, year: &YearRates) -> Self {
        let census = exposed.census();
        let exposure = BySex([census.0[0], census.0[1]]);
        let mut experience = Self { rates: BySex::default(), exposure };
        experience.add_deaths(exposed, &census, year);
        for (kind, formation) in year.formations(MARKET) {
            let mating = Mating::new(formation);
            let unions = Unions::among(&mating, &[exposed.unpartnered[0], exposed.unpartnered[1]]);
            for sex in Sex::ALL {
                for (from, rates) in Status::UNPARTNERED.into_iter().zip(unions.rates(sex)) {
                    *experience.rates[sex].between_mut(from, from.on_entering(kind)) = rates;
                }
            }
        }
        for ending in Ending::ALL {
            experience.add_ending(exposed, &census, year, ending);
        }
        experience
    }

    fn add_deaths(&mut self, exposed: &Population, census: &Census, year: &YearRates) {
        for sex in Sex::ALL {
            let chances = deaths::chances(&year.mortality, census, sex, Counts::Expected);
            let overall = &year.mortality.probability[sex];
            let hazards = chances
                .map(|own| own.zip(overall, |own, all| hazard(if own > 0.0 { own } else { all })));
            self.rates[sex].death = Status::ALL.map(|status| hazards[status.legal() as usize]);
        }
        for Couples { class, grid } in exposed.couples.iter().filter(|c| c.class.market == MARKET) {
            let [his, hers] =
                [0, 1].map(|side| self.rates.0[side].death[class.statuses[side] as usize]);
            for (side, partners) in weighted_margins(grid, &his, &hers).iter().enumerate() {
                let status = class.statuses[side] as usize;
                let rates = partners.over(&self.exposure.0[side][status]);
                self.rates.0[side].bereavement[status].add_scaled(&rates, 1.0);
            }
        }
    }

    fn add_ending(
        &mut self,
        exposed: &Population,
        census: &Census,
        year: &YearRates,
        ending: Ending,
    ) {
        let Some(schedule) = dissolution::schedule(year, ending, MARKET) else { return };
        let chances =
            dissolution::chances(schedule, ending, MARKET, Timing::MidYear, || census.clone());
        let at_risk = |couples: &&Couples| {
            couples.class.market == MARKET
                && dissolution::at_risk(ending).contains(&couples.class.statuses[0])
        };
        for Couples { class, grid } in exposed.couples.iter().filter(at_risk) {
            let ended = match &chances {
                Chances::OfCouple(rates) => {
                    Grid::from_fn(|a, b| grid[(a, b)] * rates.grid[(a, b)] * schedule.level)
                        .margins()
                }
                // These are chances in half a year, and either partner can end the union.
                Chances::OfPartners(chances) => {
                    let own = [0, 1].map(|side| {
                        chances[side][class.statuses[side].legal() as usize]
                            .map(|chance| 2.0 * hazard(chance))
                    });
                    let (people, partners) =
                        (grid.margins(), weighted_margins(grid, &own[0], &own[1]));
                    [0, 1].map(|side| people[side].times(&own[side]).plus(&partners[side]))
                }
            };
            for (side, from) in class.statuses.into_iter().enumerate() {
                let rates = ended[side].over(&self.exposure.0[side][from as usize]);
                self.rates.0[side].between_mut(from, ending.leads_to(from)).add_scaled(&rates, 1.0);
            }
        }
    }

    /// One sex's rates by age at the event.
    pub fn rates(&self, sex: Sex) -> TransitionRates {
        self.rates[sex].map(by_age_at_event)
    }

    /// The events that one sex's rates give on its exposure.
    pub fn events(&self, sex: Sex, change: Change) -> f64 {
        let of = |t: Transition| {
            self.rates[sex].changes[t.index()].times(&self.exposure[sex][t.from() as usize])
        };
        change.transitions().map(|transition| of(transition).total()).sum()
    }

    /// The paper's summary measures. `standard` is the starting population.
    pub fn summaries(&self, standard: &Census, ages: [AgeGroup; 2]) -> Summaries {
        let rates = BySex::from_fn(|sex| self.rates(sex));
        let general_rates = Change::ALL.map(|change| {
            let (mut events, mut people) = (0.0, 0.0);
            for (sex, transition) in
                Sex::ALL.into_iter().flat_map(|s| change.transitions().map(move |t| (s, t)))
            {
                let at_risk = &standard[(MARKET.sides()[sex as usize], transition.from())];
                events += at_risk.times(&rates[sex].changes[transition.index()]).total_in(ages[0]);
                people += at_risk.total_in(ages[0]);
            }
            if people > 0.0 { events / people } else { 0.0 }
        });
        Summaries { general_rates, combined: self.combined().map(by_age_at_event), ages: ages[1] }
    }

    /// Both sexes' events over both sexes' exposure, or their mean rate where nobody is exposed.
    fn combined(&self) -> TransitionRates {
        let ([his, hers], [men, women]) = (&self.rates.0, &self.exposure.0);
        let mean = |status: usize, his: &ByAge, hers: &ByAge| {
            let share =
                men[status].zip(&women[status], |m, w| if m + w > 0.0 { m / (m + w) } else { 0.5 });
            ByAge::from_fn(|age| share[age] * his[age] + (1.0 - share[age]) * hers[age])
        };
        let mut combined = TransitionRates::default();
        for t in Transition::all() {
            combined.changes[t.index()] =
                mean(t.from() as usize, &his.changes[t.index()], &hers.changes[t.index()]);
        }
        combined.bereavement =
            std::array::from_fn(|s| mean(s, &his.bereavement[s], &hers.bereavement[s]));
        combined.death = std::array::from_fn(|s| mean(s, &his.death[s], &hers.death[s]));
        combined
    }
}

/// What equations 4 to 11 need, for both sexes together.
#[derive(Clone, Debug)]
pub struct Summaries {
    /// By `Change`.
    general_rates: [f64; 4],
    combined: TransitionRates,
    ages: AgeGroup,
}

impl Summaries {
    /// The `wanted` measures, if the rates of each `Change` were multiplied by its factor.
    pub fn measure(&self, wanted: &[(Change, Summary)], factors: [f64; 4]) -> Vec<f64> {
        let table = std::cell::LazyCell::new(|| {
            let scaled =
                self.combined.scaled(Transition::all().map(|t| (t, factors[t.change() as usize])));
            MultistateTable::new(&scaled, self.ages)
        });
        let measure = |&(change, summary): &(Change, Summary)| match summary {
            Summary::GeneralRate => self.general_rates[change as usize] * factors[change as usize],
            Summary::Propensity => table.overall_propensity(change),
        };
        wanted.iter().map(measure).collect()
    }
}

/// The hazard that gives a chance over one period. A certainty is taken as a very high one.
fn hazard(chance: f64) -> f64 {
    -libm::log1p(-chance.min(1.0 - 1e-9))
}

/// For each side and age, the couples weighted by the other partner's value.
fn weighted_margins(couples: &Grid, his: &ByAge, hers: &ByAge) -> [ByAge; 2] {
    let mut margins = [ByAge::ZERO; 2];
    for age in Age::living() {
        margins[0][age] = couples.row(age).times(hers).total();
        margins[1].add_scaled(couples.row(age), his[age]);
    }
    margins
}

/// Equation B-2: the mean of each cohort at both ends of the year, by age at its start.
fn mid_year(before: &Population, after: &Population) -> Population {
    let half_younger = |people: &ByAge| people.shifted(-1.0, Age::NEWBORN).scaled(0.5);
    let mut mean = Population::default();
    for (group, status) in (0..4).flat_map(|group| (0..3).map(move |status| (group, status))) {
        mean.unpartnered[group][status] = half_younger(&after.unpartnered[group][status]);
        mean.unpartnered[group][status].add_scaled(&before.unpartnered[group][status], 0.5);
    }
    for Couples { class, grid } in &after.couples {
        let mean = mean.grid_mut(*class);
        for age in Age::living() {
            let (to, from) = (&mut mean.row_mut(age - 1).0, &grid.row(age).0[1..]);
            to.iter_mut().zip(from).for_each(|(mean, couples)| *mean = couples / 2.0);
        }
    }
    before.couples.iter().for_each(|c| mean.grid_mut(c.class).add_scaled(&c.grid, 0.5));
    mean
}
