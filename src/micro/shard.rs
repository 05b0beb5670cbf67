//! One shard, and its passage through a year.

use super::bands::Class;
use super::cell::{Categories, Category, Cell, SLOTS};
use super::chance::{Purpose, Seed, Stream};
use super::events::Events;
use super::families::Women;
use super::fertility::Childbearing;
use super::living::Living;
use super::lottery::AgeLottery;
use super::people::People;
use super::person::{Entry, Origin, PersonId, Widowing};
use super::plan::Plan;
use super::pools::Pool;
use super::union_log::{Union, UnionLog};
use crate::demography::{Age, Census, Marital, Market, Year};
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
    pub(super) living: Box<Living>,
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
    /// By age: the ages of partners, in the step at hand.
    pub(super) lotteries: Box<[AgeLottery; SLOTS]>,
    pub(super) possible_mothers: Women,
    pub(super) childbearing: Childbearing,
}

impl Shard {
    pub fn new(layout: Layout) -> Self {
        Self {
            year: layout.start_year,
            people: People::default(),
            ledger: Ledger::new(layout),
            living: Box::new(Living::new(Categories::of(&layout))),
            log: None,
            seed: Seed { run: 0, replication: 0, shard: 0 },
            scale: 0.0,
            categories: Categories::of(&layout),
            earlier: Box::default(),
            now: Box::default(),
            events: Events::default(),
            lotteries: Box::new([AgeLottery::default(); SLOTS]),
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
        self.living.unpartnered.clear();
        self.living.couples.clear(plan.layout.year_count());
        self.childbearing = Childbearing::new(&plan.rates.rules);
        let stream = &mut self.stream(Purpose::Founders, 0);
        let founders = self.draw_founders(&plan.origins.population, setup.agents, stream);
        let stream = &mut self.stream(Purpose::Families, 0);
        self.draw_families(plan, &founders, setup.grandparents, stream);
        self.take_census();
    }

    pub fn is_finished(&self) -> bool {
        self.year > self.ledger.layout.end_year
    }

    /// Every union so far, if [`Setup::keep_unions`] asked for them.
    pub fn unions(&self) -> &[Union] {
        self.log.as_ref().map_or(&[], |log| &log.unions)
    }

    /// The people of one age who have no partner.
    pub fn unpartnered(&self, age: Age) -> impl Iterator<Item = PersonId> {
        let categories = self.categories.filter(|category| !category.has_partner());
        let members = move |of: Category| self.living.unpartnered.members(of.aged(age).pool());
        categories.flat_map(members).copied()
    }

    /// The partners of every union.
    pub fn couples(&self) -> impl Iterator<Item = [PersonId; 2]> {
        let couples = &self.living.couples;
        let pools = couples
            .bands()
            .into_iter()
            .flat_map(|band| Age::all().map(|age| Pool::new(band.row(), age)));
        pools.flat_map(|pool| couples.pools.members(pool)).map(|couple| couple.ids())
    }

    /// Each husband's age, with him and his wife.
    pub fn married_couples(&self) -> impl Iterator<Item = (Age, [PersonId; 2])> {
        let couples = self.living.couples.all(Class::married(Market::OppositeSex));
        couples.map(|[husband, wife]| (husband.cell.age(), [husband.id, wife.id]))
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
        self.living.grow_older(self.categories);
        self.year = self.year + 1;
        self.take_census();
    }

    fn stream(&self, purpose: Purpose, step: u8) -> Stream {
        Stream::new(self.seed, purpose, self.year, step)
    }

    fn take_census(&mut self) {
        for category in self.categories {
            let stock = self.ledger.stock_mut(self.year, category.group(), category.status());
            stock.0.copy_from_slice(&self.living.sizes(category)[..Age::COUNT]);
        }
    }

    fn count_unpartnered(&mut self) {
        let unpartnered = self.categories.only(|category| !category.has_partner());
        self.living.count(unpartnered, &mut self.earlier);
    }

    pub(super) fn census(&self) -> Census {
        let mut census = Census::default();
        self.living.count(self.categories, &mut census);
        census
    }

    /// Brings [`Shard::now`] up to date.
    pub(super) fn recount(&mut self) {
        self.living.count(self.categories, &mut self.now);
    }

    /// Gives rows to so many people who enter this year, bound for `cell`.
    #[inline(always)]
    pub(super) fn enrol(&mut self, cell: Cell, count: usize, entry: Entry) -> Range<u32> {
        let (category, year) = (cell.category(), self.year);
        let marital = category.status().legal();
        let origin =
            Origin::new(year.cohort_aged(cell.age()), category.group(), entry, year, marital);
        let ids = self.people.extend(std::iter::repeat_n(origin, count));
        if marital == Marital::Widowed {
            let earlier = i16::from(entry == Entry::Founder);
            let (cell, year) = (category.aged(cell.age() - earlier), year + -earlier);
            self.people
                .widowings
                .extend(ids.clone().map(|id| Widowing::new(PersonId(id), cell, year, true)));
        }
        ids
    }

    /// Adds so many people without partners, and returns their ids.
    #[inline(always)]
    pub(super) fn admit(&mut self, cell: Cell, count: usize, entry: Entry) -> Range<u32> {
        let ids = self.enrol(cell, count, entry);
        self.living.unpartnered.add_all(cell.pool(), ids.clone().map(PersonId));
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
