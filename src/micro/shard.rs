//! One shard, and its passage through a year.

use super::chance::{Purpose, Seed, Stream};
use super::couples::MarriedCouples;
use super::events::Events;
use super::families::Women;
use super::fertility::Childbearing;
use super::lottery::AgeLottery;
use super::people::People;
use super::person::{Entry, Origin, PersonId};
use super::plan::Plan;
use super::pool::{Categories, Category, Pool, RING};
use super::pools::Pools;
use super::unions::{Union, UnionLog};
use crate::demography::{Age, ByAge, Census, Group, Marital, Market, Status, Year};
use crate::model::{Ending, Half, Layout, Ledger, Step, Targets, steps};
use std::ops::Range;

/// What sets one shard apart from the others of its run.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub seed: Seed,
    /// People at the start.
    pub agents: u32,
    /// Whether to keep a record of every union.
    pub keep_unions: bool,
    /// Whether founders' dead parents get parents too. It changes nothing else.
    pub grandparents: bool,
}

/// A worker keeps one of these, and reuses its memory for shard after shard.
#[derive(Debug)]
pub struct Shard {
    /// The next year to be simulated.
    pub year: Year,
    pub people: People,
    pub ledger: Ledger<u32>,
    pub(super) pools: Box<Pools>,
    pub(super) married: Box<MarriedCouples>,
    pub(super) log: Option<UnionLog>,
    pub(super) seed: Seed,
    /// Agents per real person.
    pub(super) scale: f64,
    /// Those that the scenario has.
    pub(super) categories: Categories,
    /// This year's census of `Step::CountUnpartnered`.
    pub(super) earlier: Box<Census>,
    /// The census of the last [`Shard::recount`].
    pub(super) now: Box<Census>,
    pub(super) events: Events,
    /// By cohort: the ages of its partners, in the market at hand.
    pub(super) lotteries: Box<[AgeLottery; RING]>,
    pub(super) possible_mothers: Women,
    pub(super) childbearing: Childbearing,
}

impl Shard {
    pub fn new(layout: Layout) -> Self {
        Self {
            year: layout.start_year,
            people: People::default(),
            ledger: Ledger::new(layout),
            pools: Box::default(),
            married: Box::default(),
            log: None,
            seed: Seed { run: 0, replication: 0, shard: 0 },
            scale: 0.0,
            categories: Categories::of(&layout),
            earlier: Box::default(),
            now: Box::default(),
            events: Events::default(),
            lotteries: Box::new([AgeLottery::default(); RING]),
            possible_mothers: Women::default(),
            childbearing: Childbearing::default(),
        }
    }

    /// Replaces whoever was here with a new starting population and its families.
    pub fn found(&mut self, plan: &Plan, setup: Setup) {
        self.year = plan.layout.start_year;
        self.seed = setup.seed;
        self.scale = f64::from(setup.agents) / plan.origins.size;
        self.log = setup.keep_unions.then(|| self.log.take().unwrap_or_default());
        self.log.iter_mut().for_each(UnionLog::clear);
        // Room that is never used costs no memory.
        self.people.reset(5 * setup.agents as usize);
        self.pools.clear();
        self.married.clear();
        self.childbearing = Childbearing::new(&plan.rates.rules);
        let stream = &mut self.stream(Purpose::Founders, 0);
        let unpartnered_men = self.draw_founders(&plan.origins.population, setup.agents, stream);
        let stream = &mut self.stream(Purpose::Families, 0);
        self.draw_families(plan, &unpartnered_men, setup.grandparents, stream);
        self.take_census();
    }

    pub fn is_finished(&self) -> bool {
        self.year > self.ledger.layout.end_year
    }

    /// Every union so far, if [`Setup::keep_unions`] asked for them.
    pub fn unions(&self) -> &[Union] {
        self.log.as_ref().map_or(&[], |log| &log.unions)
    }

    /// The living, pool by pool.
    pub fn residents(
        &self,
    ) -> impl Iterator<Item = (Group, Status, Age, impl Iterator<Item = PersonId>)> {
        self.categories.flat_map(move |category| {
            Age::living().map(move |age| {
                let members = self.pools.members(self.pool(category, age));
                (category.group(), category.status(), age, members.iter().map(|member| member.id))
            })
        })
    }

    /// The husbands of one age and their wives.
    pub fn married_couples(&self, age: Age) -> impl Iterator<Item = [PersonId; 2]> {
        let husbands =
            self.pool(Category::of_partner(Market::OppositeSex, 0, Status::Married), age);
        self.pools.members(husbands).iter().map(|man| [man.id, self.pools[man.partner].id])
    }

    /// Carries the shard to the next 1 January, with its events aligned to `targets` if given.
    pub fn step(&mut self, plan: &Plan, targets: Option<&Targets>) {
        for number in 0..steps(plan.rates.rules.timing).len() {
            self.take_step(plan, number, targets);
        }
        self.end_year();
    }

    /// Takes the year's step with this number.
    pub fn take_step(&mut self, plan: &Plan, number: usize, targets: Option<&Targets>) {
        let index = plan.layout.index_of(self.year);
        let (rates, year_plan, rules) =
            (&plan.rates.years[index], &plan.years[index], &plan.rates.rules);
        let step = steps(rules.timing)[number];
        let stream = &mut self.stream(purpose(step), number as u8);
        match step {
            Step::Births(half) => self.births(plan, half, targets, stream),
            Step::Dissolve(ending) => match targets {
                None => self.dissolve(rates, year_plan, rules.timing, ending, stream),
                Some(targets) => {
                    let is_late = steps(rules.timing)[..number].contains(&Step::FormUnions);
                    let half = if is_late { Half::Second } else { Half::First };
                    self.aligned_endings(targets, rates, rules.timing, (ending, half), stream)
                }
            },
            Step::CountUnpartnered => self.count_unpartnered(),
            Step::Deaths => match targets {
                None => self.deaths(&rates.mortality, stream),
                Some(targets) => self.aligned_deaths(targets, &rates.mortality, stream),
            },
            Step::Emigration => self.emigrate(rates, rules, stream),
            Step::Immigration => self.immigrate(rates, rules, stream),
            Step::FormUnions => self.form_unions(year_plan, rules.timing, targets, stream),
        }
    }

    pub fn end_year(&mut self) {
        self.events.hand_over(&mut self.ledger, self.year, self.categories);
        self.childbearing.end_year();
        self.year = self.year + 1;
        self.take_census();
    }

    fn stream(&self, purpose: Purpose, step: u8) -> Stream {
        Stream::new(self.seed, purpose, self.year, step)
    }

    fn take_census(&mut self) {
        for category in self.categories {
            let mut sizes: ByAge<u32> = self.pools.sizes(category, self.year);
            let stock = self.ledger.stock_mut(self.year, category.group(), category.status());
            if category.is_second_spouse() {
                sizes.0.iter_mut().zip(stock.0).for_each(|(size, firsts)| *size += firsts);
            }
            *stock = sizes;
        }
    }

    fn count_unpartnered(&mut self) {
        let unpartnered = self.categories.only(|category| category.side().is_none());
        self.pools.count(unpartnered, self.year, &mut self.earlier);
    }

    pub(super) fn census(&self) -> Census {
        let mut census = Census::default();
        self.pools.count(self.categories, self.year, &mut census);
        census
    }

    /// Brings [`Shard::now`] up to date.
    pub(super) fn recount(&mut self) {
        self.pools.count(self.categories, self.year, &mut self.now);
    }

    /// The pool of those who are `age` on this 1 January.
    #[inline]
    pub(super) fn pool(&self, category: Category, age: Age) -> Pool {
        category.pool(self.year.cohort_aged(age))
    }

    /// Gives rows to so many people who enter this year, bound for `pool`.
    #[inline(always)]
    pub(super) fn enrol(&mut self, pool: Pool, count: usize, entry: Entry) -> Range<u32> {
        let (category, year) = (pool.category(), self.year);
        let marital = category.status().legal();
        let origin = Origin::new(pool.born(year), category.group(), entry, year, marital);
        let ids = self.people.extend(std::iter::repeat_n(origin, count));
        if marital == Marital::Widowed {
            self.people.widowings.extend(ids.clone().map(|id| (PersonId(id), year + -1)));
        }
        ids
    }
}

fn purpose(step: Step) -> Purpose {
    match step {
        Step::Births(_) => Purpose::Births,
        Step::Dissolve(Ending::Divorce) => Purpose::Divorces,
        Step::Dissolve(_) => Purpose::Cohabitations,
        Step::Deaths => Purpose::Deaths,
        Step::Emigration => Purpose::Emigration,
        Step::Immigration => Purpose::Immigration,
        Step::CountUnpartnered | Step::FormUnions => Purpose::Unions,
    }
}
