//! Multistate life tables of marriage and cohabitation (Zeng, Stallard and Wang, section 2).
//!
//! Four statuses are the case of seven in which nobody cohabits.

use super::{Age, AgeGroup, ByAge, Marital, Status};

/// The four kinds of transition that the paper's summary measures describe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Marriage,
    Divorce,
    Cohabitation,
    Separation,
}

impl Change {
    pub const ALL: [Change; 4] =
        [Self::Marriage, Self::Divorce, Self::Cohabitation, Self::Separation];

    pub fn transitions(self) -> impl Iterator<Item = Transition> + Clone {
        Transition::all().filter(move |transition| transition.change() == self)
    }
}

/// One of the thirteen changes of status that no death causes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transition(usize);

/// In the order of the paper's Table A-2.
const TRANSITIONS: [(Status, Status, &str); Transition::COUNT] = {
    use Status::*;
    [
        (Single, Married, "single_to_married"),
        (Single, SingleCohabiting, "single_to_cohabiting"),
        (Married, Divorced, "married_to_divorced"),
        (Widowed, Married, "widowed_to_married"),
        (Widowed, WidowedCohabiting, "widowed_to_cohabiting"),
        (Divorced, Married, "divorced_to_married"),
        (Divorced, DivorcedCohabiting, "divorced_to_cohabiting"),
        (SingleCohabiting, Single, "cohabiting_to_single"),
        (WidowedCohabiting, Widowed, "cohabiting_to_widowed"),
        (DivorcedCohabiting, Divorced, "cohabiting_to_divorced"),
        (SingleCohabiting, Married, "single_cohabiting_to_married"),
        (WidowedCohabiting, Married, "widowed_cohabiting_to_married"),
        (DivorcedCohabiting, Married, "divorced_cohabiting_to_married"),
    ]
};

impl Transition {
    pub const COUNT: usize = 13;

    pub fn all() -> impl Iterator<Item = Transition> + Clone {
        (0..Self::COUNT).map(Transition)
    }

    pub fn between(from: Status, to: Status) -> Option<Transition> {
        Self::all().find(|transition| (transition.from(), transition.to()) == (from, to))
    }

    pub fn index(self) -> usize {
        self.0
    }

    pub fn from(self) -> Status {
        TRANSITIONS[self.0].0
    }

    pub fn to(self) -> Status {
        TRANSITIONS[self.0].1
    }

    pub fn name(self) -> &'static str {
        TRANSITIONS[self.0].2
    }

    pub fn change(self) -> Change {
        match (self.from(), self.to()) {
            (_, Status::Married) => Change::Marriage,
            (Status::Married, _) => Change::Divorce,
            (from, _) if from.has_partner() => Change::Separation,
            _ => Change::Cohabitation,
        }
    }
}

/// One sex's central rates, by age at the event.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TransitionRates {
    /// By [`Transition`].
    pub changes: [ByAge; Transition::COUNT],
    /// The partner's death, by `Status`; zero for those who have no partner.
    pub bereavement: [ByAge; 7],
    /// By `Status`.
    pub death: [ByAge; 7],
}

impl TransitionRates {
    /// With some transitions' rates multiplied by a factor.
    pub fn scaled(&self, factors: impl Iterator<Item = (Transition, f64)>) -> Self {
        let mut scaled = self.clone();
        factors.for_each(|(t, factor)| scaled.changes[t.0] = self.changes[t.0].scaled(factor));
        scaled
    }

    pub fn map(&self, convert: fn(&ByAge) -> ByAge) -> Self {
        Self {
            changes: self.changes.each_ref().map(convert),
            bereavement: self.bereavement.each_ref().map(convert),
            death: self.death.each_ref().map(convert),
        }
    }

    /// Every way from one living status to another, with its rates.
    pub fn moves(&self) -> impl Iterator<Item = (Status, Status, &ByAge)> {
        let changes = Transition::all().map(|t| (t.from(), t.to(), &self.changes[t.0]));
        let partnered = Status::ALL.into_iter().filter(|status| status.has_partner());
        changes.chain(partnered.map(|s| (s, s.on_bereavement(), &self.bereavement[s as usize])))
    }
}

/// The life course of one person who is single at the youngest age.
#[derive(Clone, Debug)]
pub struct MultistateTable {
    /// l(x) by `Status`.
    pub surviving: [ByAge; 7],
    /// L(x) by `Status`.
    pub lived: [ByAge; 7],
    pub mean_age_at_first_marriage: Option<f64>,
    /// By [`Transition`], over all ages.
    events: [f64; Transition::COUNT],
    /// By `Status`: the denominator of equation 1.
    entries: [f64; 7],
}

impl MultistateTable {
    /// Rates are constant within each year of age, so no rate is too high to give a probability.
    pub fn new(rates: &TransitionRates, ages: AgeGroup) -> Self {
        let (mut surviving, mut lived) = ([ByAge::ZERO; 7], [ByAge::ZERO; 7]);
        let in_use: Vec<_> = rates.moves().filter(|(.., rate)| rate.total() > 0.0).collect();
        let mut alive = Status::ALL.map(|status| f64::from(status == Status::Single));
        let mut moves = Vec::new();
        for age in ages.ages() {
            moves.clear();
            moves.extend(in_use.iter().map(|&(from, to, m)| (from as usize, to as usize, m[age])));
            let (next, years) = through_year(alive, &moves, rates.death.each_ref().map(|m| m[age]));
            for status in 0..7 {
                (surviving[status][age], lived[status][age]) = (alive[status], years[status]);
            }
            alive = next;
        }
        let count = |from: Status, rate: &ByAge| lived[from as usize].times(rate).total();
        let mut entries = [0.0; 7];
        in_use.iter().for_each(|&(from, to, rate)| entries[to as usize] += count(from, rate));
        // Equations 2 and 3 divide by the cohort, whoever returns to being single.
        entries[Status::Single as usize] = 1.0;
        let events = std::array::from_fn(|t| count(Transition(t).from(), &rates.changes[t]));
        let first = Change::Marriage.transitions().filter(|t| t.from().legal() == Marital::Single);
        let first = first.fold(ByAge::ZERO, |sum, t| {
            sum.plus(&lived[t.from() as usize].times(&rates.changes[t.0]))
        });
        Self { surviving, lived, mean_age_at_first_marriage: first.mean_age(), events, entries }
    }

    /// A(i, j) of equations 1 to 3: transitions per entry into the status that they leave.
    pub fn propensity(&self, transition: Transition) -> f64 {
        ratio(self.events[transition.0], self.entries[transition.from() as usize])
    }

    /// PM, PD, PC or PCS of equations 8 to 11.
    pub fn overall_propensity(&self, change: Change) -> f64 {
        let count = |change: Change| change.transitions().map(|t| self.events[t.0]).sum();
        match change {
            Change::Marriage | Change::Cohabitation => count(change),
            Change::Divorce => ratio(count(change), count(Change::Marriage)),
            Change::Separation => ratio(count(change), count(Change::Cohabitation)),
        }
    }
}

fn ratio(events: f64, entries: f64) -> f64 {
    if entries > 0.0 { events / entries } else { 0.0 }
}

/// The survivors l·exp(Q) and the years lived l·∫exp(Qt)dt, by the power series, in parts of the
/// year short enough for it to converge quickly.
fn through_year(
    mut alive: [f64; 7],
    moves: &[(usize, usize, f64)],
    mut leaving: [f64; 7],
) -> ([f64; 7], [f64; 7]) {
    moves.iter().for_each(|&(from, _, rate)| leaving[from] += rate);
    let parts = leaving.iter().copied().fold(1.0, f64::max).ceil();
    let mut lived = [0.0; 7];
    for _ in 0..parts as usize {
        let mut term = alive;
        for power in 1.. {
            let step = 1.0 / (parts * f64::from(power));
            let years = term.map(|people| people * step);
            term = std::array::from_fn(|status| -years[status] * leaving[status]);
            moves.iter().for_each(|&(from, to, rate)| term[to] += years[from] * rate);
            for status in 0..7 {
                lived[status] += years[status];
                alive[status] += term[status];
            }
            if !term.iter().any(|people| people.abs() > 1e-11) {
                break;
            }
        }
    }
    (alive.map(|people| people.max(0.0)), lived.map(|years| years.max(0.0)))
}

/// From rates by age on 1 January to rates by age at the event: whoever is x at an event was x or
/// x - 1 on 1 January.
pub fn by_age_at_event(rates: &ByAge) -> ByAge {
    ByAge::from_fn(
        |age| if age <= Age(0) { rates[age] } else { (rates[age - 1] + rates[age]) / 2.0 },
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use Status::*;
    use libm::exp;

    fn constant(moves: &[(Status, Status, f64)], death: f64) -> TransitionRates {
        let mut rates =
            TransitionRates { death: [ByAge([death; Age::COUNT]); 7], ..Default::default() };
        for &(from, to, rate) in moves {
            rates.changes[Transition::between(from, to).unwrap().0] = ByAge([rate; Age::COUNT]);
        }
        rates
    }

    #[test]
    fn two_statuses_in_a_cycle_follow_the_closed_form() {
        for (up, down) in [(0.2, 0.3), (7.0, 11.0)] {
            let moves = [(Single, SingleCohabiting, up), (SingleCohabiting, Single, down)];
            let table = MultistateTable::new(&constant(&moves, 0.02), AgeGroup::closed(15, 60));
            let expected = exp(-0.02 * 4.0) * up / (up + down) * (1.0 - exp(-4.0 * (up + down)));
            assert!((table.surviving[SingleCohabiting as usize][Age(19)] - expected).abs() < 1e-9);
            let years: f64 = table.lived.iter().map(ByAge::total).sum();
            assert!((years - (1.0 - exp(-0.02 * 46.0)) / 0.02).abs() < 1e-8);
        }
    }

    /// Once everyone has died, each propensity is its rate's share of all exits from the status.
    #[test]
    fn propensities_are_shares_of_competing_risks() {
        let moves = [
            (Single, Married, 0.3),
            (Married, Divorced, 0.1),
            (Divorced, Married, 0.2),
            (Widowed, Married, 0.05),
        ];
        let mut rates = constant(&moves, 0.2);
        rates.bereavement[Married as usize] = ByAge([0.1; Age::COUNT]);
        let table = MultistateTable::new(&rates, AgeGroup::open(15));
        for ((from, to, _), share) in moves.into_iter().zip([0.6, 0.25, 0.5, 0.2]) {
            assert!(
                (table.propensity(Transition::between(from, to).unwrap()) - share).abs() < 1e-7
            );
        }
        let another_marriage = 0.25 * 0.5 + 0.25 * 0.2;
        let marriages = table.overall_propensity(Change::Marriage);
        assert!((marriages - 0.6 / (1.0 - another_marriage)).abs() < 1e-7);
        assert!((table.overall_propensity(Change::Divorce) - 0.25).abs() < 1e-7);
    }
}
