//! A job's rates for each calendar year, by age and marital status alone.

use super::blocks::{Cell, Event};
use super::job::Segment;
use crate::demography::{Age, ByAge, BySex, Marital, Sex};

pub(super) const PARITIES: usize = 10;

/// Events per person-year by age at the event. Arrays are by `Marital`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Schedules {
    pub death: BySex<[ByAge; 4]>,
    pub birth: [ByAge; 4],
    /// Each parity's birth rates, summed over ages: of married women if they have any, else of single.
    pub birth_by_parity: [f64; PARITIES],
    /// Of women.
    pub marriage: [ByAge; 4],
    /// By the wife's age.
    pub divorce: ByAge,
    pub share_of_boys: f64,
}

impl Schedules {
    /// A year that spans segments has their mean, and the last segment fills up the last year.
    pub fn by_year(segments: &[Segment]) -> Vec<Schedules> {
        let total: u32 = segments.iter().map(|segment| segment.months).sum();
        let mut years = vec![Schedules::default(); total.div_ceil(12) as usize];
        let mut month = 0;
        for segment in segments {
            let schedules = Self::of(segment);
            let end = if month + segment.months == total {
                total.next_multiple_of(12)
            } else {
                month + segment.months
            };
            for year in month / 12..end.div_ceil(12) {
                let months = end.min(12 * year + 12) - month.max(12 * year);
                years[year as usize].add_scaled(&schedules, f64::from(months) / 12.0);
            }
            month = end;
        }
        years
    }

    pub fn mean(years: &[Schedules]) -> Schedules {
        let mut mean = Schedules::default();
        years.iter().for_each(|year| mean.add_scaled(year, 1.0 / years.len() as f64));
        mean
    }

    fn add_scaled(&mut self, other: &Schedules, factor: f64) {
        let sums = self.death.0.iter_mut().chain([&mut self.birth, &mut self.marriage]).flatten();
        let terms = other.death.0.iter().chain([&other.birth, &other.marriage]).flatten();
        sums.zip(terms).for_each(|(sum, term)| sum.add_scaled(term, factor));
        self.divorce.add_scaled(&other.divorce, factor);
        self.birth_by_parity
            .iter_mut()
            .zip(other.birth_by_parity)
            .for_each(|(sum, term)| *sum += factor * term);
        self.share_of_boys += factor * other.share_of_boys;
    }

    fn of(segment: &Segment) -> Schedules {
        let by_status = |event, sex, parity| {
            let mut rates = [ByAge::ZERO; 4];
            for marital in Marital::ALL {
                rates[marital as usize] = segment.rates(Cell { event, sex, marital, parity });
            }
            rates
        };
        let by_parity: [_; PARITIES] =
            std::array::from_fn(|parity| by_status(Event::Birth, Sex::Female, parity as u8));
        let typical = if by_parity[0][Marital::Married as usize].total() > 0.0 {
            Marital::Married
        } else {
            Marital::Single
        };
        let men_search =
            by_status(Event::Marriage, Sex::Male, 0).iter().any(|rates| rates.total() > 0.0);
        let marriage = if segment.two_queues && !men_search {
            Default::default()
        } else {
            by_status(Event::Marriage, Sex::Female, 0)
        };
        Schedules {
            death: BySex::from_fn(|sex| by_status(Event::Death, sex, 0)),
            birth: std::array::from_fn(|status| {
                over_parities(&by_parity.each_ref().map(|rates| rates[status]))
            }),
            birth_by_parity: by_parity.each_ref().map(|rates| rates[typical as usize].total()),
            divorce: by_wife_age(&segment.divorce(), &marriage[Marital::Single as usize]),
            marriage,
            share_of_boys: segment.share_of_boys,
        }
    }
}

impl Segment {
    /// The block that SOCSIM would use for `cell`, times its factor.
    fn rates(&self, cell: Cell) -> ByAge {
        let block = std::iter::successors(Some(cell), |cell| cell.fallback())
            .find_map(|cell| self.blocks.get(&cell));
        let factor = self.factors.get(&Cell { parity: 0, ..cell }).copied().unwrap_or(1.0);
        block.map_or(ByAge::ZERO, |rates| rates.scaled(factor))
    }

    /// By duration. Each spouse draws a divorce, so their hazards add up.
    pub fn divorce(&self) -> ByAge {
        let [mut sum, wives] = Sex::ALL.map(|sex| {
            self.rates(Cell { event: Event::Divorce, sex, marital: Marital::Married, parity: 0 })
        });
        sum.add_scaled(&wives, 1.0);
        sum
    }
}

/// The birth rates of a cohort that lives through these rates by parity.
fn over_parities(rates: &[ByAge; PARITIES]) -> ByAge {
    const STEPS: usize = 48;
    if rates.iter().all(|of_parity| *of_parity == rates[0]) {
        return rates[0];
    }
    let mut women = [0.0; PARITIES];
    women[0] = 1.0;
    ByAge::from_fn(|age| {
        let mut births = 0.0;
        for parity in (0..STEPS).flat_map(|_| (0..PARITIES).rev()) {
            let mothers = women[parity] * (rates[parity][age] / STEPS as f64).min(1.0);
            women[parity] -= mothers;
            women[(parity + 1).min(PARITIES - 1)] += mothers;
            births += mothers;
        }
        births
    })
}

/// Divorce rates by duration, averaged at each age over the first marriages that are still intact.
fn by_wife_age(by_duration: &ByAge, first_marriage: &ByAge) -> ByAge {
    /// Where nobody marries, the founders' marriages are taken to have begun at this age.
    const USUAL: Age = Age(25);
    let mut single = 1.0;
    let mut weddings = ByAge::from_fn(|age| {
        let brides = -single * libm::expm1(-first_marriage[age]);
        single -= brides;
        brides
    });
    if weddings.total() == 0.0 {
        weddings[USUAL] = 1.0;
    }
    ByAge::from_fn(|age| {
        let (mut intact, mut wives, mut divorces) = (1.0, 0.0, 0.0);
        for duration in Age(0).through(age) {
            let married = weddings[age - duration.0] * intact;
            wives += married;
            divorces += married * by_duration[duration];
            intact *= libm::exp(-by_duration[duration]);
        }
        if wives > 0.0 { divorces / wives } else { by_duration[Age(0)] }
    })
}
