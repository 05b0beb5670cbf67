//! The slow model's people and its year, with divorces and deaths.

use crate::lives::{History, Life, Marriage};
use crate::setting::{DEATH_RATES, DIVORCE_RATE, START, Setting, listed};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Gamma;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Status {
    #[default]
    Single,
    /// With the marriage's place in the history.
    Married(usize),
    /// With the year of the loss.
    Widowed(i32),
    Divorced,
}

#[derive(Clone, Default)]
pub struct Person {
    pub life: Life,
    pub status: Status,
    pub spouse: Option<usize>,
    /// The other of two unmarried parents who are a couple.
    pub link: Option<usize>,
    pub ever_widowed: bool,
    pub parity: i32,
    pub last_birth: Option<i32>,
    pub fecundity: f64,
    pub frailty: f64,
}

/// People by their age on 1 January.
pub struct ByAge(Vec<Vec<usize>>);

impl ByAge {
    pub fn at(&self, age: i32) -> &[usize] {
        self.0.get((age + 1) as usize).map_or(&[], Vec::as_slice)
    }
}

pub struct Model {
    pub setting: Setting,
    pub random: ChaCha8Rng,
    pub people: Vec<Person>,
    pub living: Vec<usize>,
    pub marriages: Vec<Marriage>,
    pub year: i32,
    pub widowings: usize,
}

impl Model {
    pub fn run(setting: Setting, seed: u64) -> Self {
        let mut model = Self {
            setting,
            random: ChaCha8Rng::seed_from_u64(seed),
            people: Vec::new(),
            living: Vec::new(),
            marriages: Vec::new(),
            year: START,
            widowings: 0,
        };
        for (female, ages) in [false, true].into_iter().zip(setting.starting_ages) {
            for index in 0..ages * setting.per_age as i32 {
                let fecundity = model.gamma(setting.variance);
                let life = Life { female, born: START - 1 - index % ages, ..Life::default() };
                model.enter(life, fecundity);
            }
        }
        (0..setting.years).for_each(|_| model.step());
        model
    }

    fn step(&mut self) {
        self.births(0);
        self.divorces();
        self.partings();
        let earlier = self.unmarried();
        self.deaths();
        self.weddings(&earlier);
        self.divorces();
        self.partings();
        self.births(1);
        self.year += 1;
    }

    pub fn history(self) -> History {
        let lives = self.people.into_iter().map(|person| person.life).collect();
        History { lives, marriages: self.marriages }
    }

    pub fn enter(&mut self, life: Life, fecundity: f64) {
        if life.died.is_none() {
            self.living.push(self.people.len());
        }
        let (life, frailty) = (Life { resident: true, ..life }, self.gamma(self.setting.frailty));
        self.people.push(Person { life, fecundity, frailty, ..Person::default() });
    }

    pub fn age(&self, id: usize) -> i32 {
        self.year - self.people[id].life.born - 1
    }

    pub fn by_age(&self, female: bool, wanted: impl Fn(&Person) -> bool) -> ByAge {
        let mut ages = vec![Vec::new(); 121];
        for &id in &self.living {
            if self.people[id].life.female == female && wanted(&self.people[id]) {
                ages[(self.age(id) + 1) as usize].push(id);
            }
        }
        ByAge(ages)
    }

    pub fn unmarried(&self) -> [ByAge; 2] {
        [false, true].map(|female| self.by_age(female, |person| person.spouse.is_none()))
    }

    /// With a mean of 1.
    pub fn gamma(&mut self, variance: f64) -> f64 {
        Gamma::new(1.0 / variance, variance).map_or(1.0, |gamma| self.random.sample(gamma))
    }

    /// One of `among`, with chances in proportion to `weight`.
    pub fn pick(&mut self, among: &[usize], weight: impl Fn(&Self, usize) -> f64) -> Option<usize> {
        let total: f64 = among.iter().map(|&id| weight(self, id)).sum();
        let mut left = total * self.random.random::<f64>();
        among.iter().copied().find(|&id| {
            left -= weight(self, id);
            left < 0.0
        })
    }

    /// Asks each of `among`, with chances in proportion to `weight` that add up to `expected`.
    /// What would take a chance over 1 goes to the others.
    pub fn share_out(
        &mut self,
        expected: f64,
        among: &[usize],
        weight: impl Fn(&Self, usize) -> f64,
    ) -> Vec<usize> {
        let weights = Vec::from_iter(among.iter().map(|&id| weight(self, id)));
        let mut factor = 0.0;
        loop {
            let certain = weights.iter().filter(|&weight| weight * factor >= 1.0).count();
            let rest: f64 = weights.iter().filter(|&weight| weight * factor < 1.0).sum();
            let next = (expected - certain as f64) / rest;
            if rest == 0.0 || next <= factor {
                break;
            }
            factor = next;
        }
        let asked = among.iter().zip(weights);
        let chosen = asked.filter(|(_, weight)| self.random.random::<f64>() < weight * factor);
        chosen.map(|(&id, _)| id).collect()
    }

    pub fn unlink(&mut self, id: usize) {
        if let Some(other) = self.people[id].link.take() {
            self.people[other].link = None;
        }
    }

    fn partings(&mut self) {
        let Some(lasting) = self.setting.lasting else { return };
        for woman in self.by_age(true, |person| person.link.is_some()).0.concat() {
            if self.random.random_bool(1.0 - (-lasting.parting / 2.0).exp()) {
                self.unlink(woman);
            }
        }
    }

    fn divorces(&mut self) {
        for wives in self.by_age(true, |person| person.spouse.is_some()).0 {
            let mut by_husbands_age: BTreeMap<_, Vec<_>> = BTreeMap::new();
            for wife in wives {
                let Status::Married(marriage) = self.people[wife].status else { unreachable!() };
                let age = self.age(self.marriages[marriage].husband);
                by_husbands_age.entry(age).or_default().push(marriage);
            }
            for marriages in by_husbands_age.values() {
                let expected = marriages.len() as f64 * (1.0 - (-DIVORCE_RATE / 2.0).exp());
                let risk = |model: &Self, marriage: usize| {
                    let years = model.marriages[marriage].began.map(|began| model.year - began);
                    listed(model.setting.by_duration, years)
                };
                for marriage in self.share_out(expected, marriages, risk) {
                    self.marriages[marriage].divorced = true;
                    self.end(marriage, Status::Divorced);
                }
            }
        }
    }

    fn end(&mut self, marriage: usize, status: Status) {
        let marriage = &mut self.marriages[marriage];
        marriage.ended = Some(self.year);
        for id in [marriage.husband, marriage.wife] {
            (self.people[id].spouse, self.people[id].status) = (None, status);
        }
    }

    /// The married, the widowed, the divorced and the single of an age all have the same mean risk.
    fn deaths(&mut self) {
        let risk = |model: &Self, id: usize| {
            let person = &model.people[id];
            match person.status {
                Status::Widowed(year) => {
                    let place = Some(model.year - year - 1);
                    person.frailty * listed(model.setting.after_widowing, place)
                }
                _ => person.frailty,
            }
        };
        let statuses = [Status::Single, Status::Married(0), Status::Widowed(0), Status::Divorced];
        let mut dying = Vec::new();
        for female in [false, true] {
            let chance = 1.0 - (-DEATH_RATES[usize::from(female)]).exp();
            for status in statuses.iter().map(std::mem::discriminant) {
                let people =
                    self.by_age(female, |person| std::mem::discriminant(&person.status) == status);
                for peers in (0..119).map(|age| people.at(age)) {
                    dying.extend(self.share_out(chance * peers.len() as f64, peers, risk));
                }
                dying.extend(people.at(119));
            }
        }
        dying.iter().for_each(|&id| self.people[id].life.died = Some(self.year));
        self.living.retain(|&id| self.people[id].life.died.is_none());
        for id in dying {
            self.unlink(id);
            if let Person { status: Status::Married(marriage), spouse: Some(spouse), .. } =
                self.people[id]
            {
                self.end(marriage, Status::Widowed(self.year));
                if self.people[spouse].life.died.is_none() {
                    self.people[spouse].ever_widowed = true;
                    self.widowings += 1;
                }
            }
        }
    }
}
