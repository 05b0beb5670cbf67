//! The rates that men and women meet in a projected year: its events over its mid-year population
//! (Zeng, Stallard and Wang, B-2). It covers opposite-sex unions.

use super::forward::{Forward, Trial};
use crate::demography::{
    Age, AgeGroup, ByAge, BySex, Census, Change, Counts, Couples, Grid, Market, MultistateTable,
    Population, Sex, Status, Transition, TransitionRates, by_age_at_event,
};
use crate::model::{Ending, deaths, dissolution};
use crate::rates::{DissolutionPattern, MatingFunction, Rates, YearRates};
use crate::scenario::Summary;

const MARKET: Market = Market::OppositeSex;

#[derive(Clone, Debug)]
pub struct Experience {
    /// By age on 1 January.
    rates: BySex<TransitionRates>,
    /// The people to whom they apply, by `Status`.
    exposure: BySex<[ByAge; 7]>,
}

impl Experience {
    /// That of each year of a projection.
    pub fn of_projection(rates: &Rates) -> Vec<Self> {
        let mut forward = Forward::new(rates);
        let step = |year| {
            let trial = forward.project(year);
            let experience = Self::of(&trial, year);
            forward.advance(trial);
            experience
        };
        rates.years.iter().map(step).collect()
    }

    /// Where nobody of a status and age was exposed, a sex keeps its own rate, if it has one.
    pub(super) fn of(trial: &Trial, year: &YearRates) -> Self {
        let census = trial.mid_year.census();
        let exposure = BySex([census.0[0], census.0[1]]);
        let mut experience = Self { rates: BySex::default(), exposure };
        experience.add_deaths(&trial.mid_year, &census, year);
        for (sex, transition) in
            Sex::ALL.into_iter().flat_map(|s| Transition::all().map(move |t| (s, t)))
        {
            let (events, people) =
                (trial.events(sex, transition), &exposure[sex][transition.from() as usize]);
            let own = own_rates(year, sex, transition).unwrap_or(ByAge::ZERO);
            experience.rates[sex].changes[transition.index()] = ByAge::from_fn(|age| {
                if people[age] > 0.0 { events[age] / people[age] } else { own[age] }
            });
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

    /// One sex's rates by age at the event.
    pub fn rates(&self, sex: Sex) -> TransitionRates {
        self.rates[sex].map(by_age_at_event)
    }

    /// One sex's events in the year.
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

/// The way in which a union ends, unless `transition` begins one.
pub(super) fn ending_of(transition: Transition) -> Option<Ending> {
    transition.from().has_partner().then(|| match transition.change() {
        Change::Divorce => Ending::Divorce,
        Change::Marriage => Ending::Marriage,
        _ => Ending::Separation,
    })
}

/// A sex's own central rates of a transition, if the scenario has one-sex rates for it.
pub(super) fn own_rates(year: &YearRates, sex: Sex, transition: Transition) -> Option<ByAge> {
    let legal = transition.from().legal() as usize;
    if let Some(ending) = ending_of(transition) {
        let schedule = dissolution::schedule(year, ending, MARKET)?;
        let DissolutionPattern::OneSex(rates) = &schedule.pattern else { return None };
        return Some(rates[sex][legal].scaled(schedule.level));
    }
    let formation = match transition.change() {
        Change::Marriage => year.marriage[MARKET as usize].as_ref()?,
        _ => &year.cohabitation.as_ref()?.formation,
    };
    (formation.function == MatingFunction::Harmonic)
        .then(|| formation.by_status[sex][legal].scaled(formation.level))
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
