//! One shard, and its passage through a year.

use super::chance::{Purpose, Seed, Stream};
use super::couples::{MarriedCouples, Union, UnionLog};
use super::person::{People, Person, PersonId};
use super::plan::Plan;
use super::pools::{Pool, Pools};
use crate::demography::{Age, ByAge, Census, Group, Status, Year};
use crate::model::{Ending, Event, Layout, Ledger, Step, steps};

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
    pub(super) pools: Pools,
    pub(super) married: MarriedCouples,
    pub(super) log: Option<UnionLog>,
    pub(super) seed: Seed,
    /// Agents per real person.
    pub(super) scale: f64,
    /// The people to whom the current step's event happens.
    pub(super) chosen: Vec<PersonId>,
    /// This year's census of `Step::CountUnpartnered`.
    pub(super) earlier: Box<Census>,
    /// This year's events, by `Group` and `Event`, until the ledger gets them.
    events: Box<[[ByAge<u32>; Event::ALL.len()]; 4]>,
}

impl Shard {
    pub fn new(layout: Layout) -> Self {
        Self {
            year: layout.start_year,
            people: People::default(),
            ledger: Ledger::new(layout),
            pools: Pools::default(),
            married: MarriedCouples::default(),
            log: None,
            seed: Seed { run: 0, replication: 0, shard: 0 },
            scale: 0.0,
            chosen: Vec::new(),
            earlier: Box::default(),
            events: Box::default(),
        }
    }

    /// Replaces whoever was here with a new starting population and its families.
    pub fn found(&mut self, plan: &Plan, setup: Setup) {
        self.year = plan.layout.start_year;
        self.seed = setup.seed;
        self.scale = f64::from(setup.agents) / plan.origins.size;
        self.log = setup.keep_unions.then(UnionLog::default);
        // Room that is never used costs no memory.
        self.people.reset(5 * setup.agents as usize);
        self.pools.clear();
        self.married.clear();
        self.draw_founders(
            &plan.origins.population,
            setup.agents,
            &mut self.stream(Purpose::Founders, 0),
        );
        self.draw_families(plan, setup.grandparents, &mut self.stream(Purpose::Families, 0));
        self.take_census();
    }

    pub fn is_finished(&self) -> bool {
        self.year > self.ledger.layout.end_year
    }

    /// Every union so far, if [`Setup::keep_unions`] asked for them.
    pub fn unions(&self) -> &[Union] {
        self.log.as_ref().map_or(&[], |log| &log.unions)
    }

    /// Carries the shard to the next 1 January, with its events aligned to `projection` if given.
    pub fn step(&mut self, plan: &Plan, projection: Option<&Ledger<f64>>) {
        for number in 0..steps(plan.rates.rules.timing).len() {
            self.take_step(plan, number, projection);
        }
        self.end_year(plan);
    }

    /// Takes the year's step with this number.
    pub fn take_step(&mut self, plan: &Plan, number: usize, projection: Option<&Ledger<f64>>) {
        let index = plan.layout.index_of(self.year);
        let (rates, year_plan, rules) =
            (&plan.rates.years[index], &plan.years[index], &plan.rates.rules);
        let step = steps(rules.timing)[number];
        let stream = &mut self.stream(purpose(step), number as u8);
        match step {
            Step::Births(half) => self.births(plan, half, projection, stream),
            Step::Dissolve(ending) => match projection {
                None => self.dissolve(rates, year_plan, rules.timing, ending, stream),
                Some(targets) => self.aligned_endings(targets, rates, rules.timing, ending, stream),
            },
            Step::CountUnpartnered => self.count_unpartnered(),
            Step::Deaths => match projection {
                None => self.deaths(&rates.mortality, stream),
                Some(targets) => self.aligned_deaths(targets, &rates.mortality, stream),
            },
            Step::Emigration => self.emigrate(rates, rules, stream),
            Step::Immigration => self.immigrate(rates, rules, stream),
            Step::FormUnions => self.form_unions(year_plan, rules.timing, projection, stream),
        }
    }

    pub fn end_year(&mut self, plan: &Plan) {
        for &group in plan.layout.groups() {
            for (event, counts) in Event::ALL.into_iter().zip(&mut self.events[group as usize]) {
                if plan.layout.has(event) {
                    *self.ledger.event_mut(self.year, group, event) = std::mem::take(counts);
                }
            }
        }
        self.year = self.year + 1;
        self.take_census();
    }

    fn stream(&self, purpose: Purpose, step: u8) -> Stream {
        Stream::new(self.seed, purpose, self.year, step)
    }

    fn take_census(&mut self) {
        for (group, status) in self.kinds() {
            *self.ledger.stock_mut(self.year, group, status) =
                self.pools.sizes(self.year, group, status);
        }
    }

    /// The groups and statuses that this scenario has.
    pub(super) fn kinds(&self) -> impl Iterator<Item = (Group, Status)> + Clone + use<> {
        let layout = self.ledger.layout;
        layout
            .groups()
            .iter()
            .flat_map(move |&group| layout.statuses().iter().map(move |&status| (group, status)))
    }

    fn count_unpartnered(&mut self) {
        for (group, status) in self.kinds().filter(|(_, status)| !status.has_partner()) {
            self.earlier[(group, status)] = self.sizes(group, status);
        }
    }

    #[inline]
    fn sizes(&self, group: Group, status: Status) -> ByAge {
        let sizes = self.pools.sizes(self.year, group, status);
        ByAge(std::array::from_fn(|slot| f64::from(sizes.0[slot] as i32)))
    }

    pub(super) fn census(&self) -> Census {
        let mut census = Census::default();
        self.kinds().for_each(|kind| census[kind] = self.sizes(kind.0, kind.1));
        census
    }

    /// Adds someone without a partner to the living.
    #[inline]
    pub(super) fn admit(&mut self, person: Person) -> PersonId {
        let id = self.people.push(person);
        self.pools.add(Pool::of(&person), id);
        id
    }

    /// Puts someone who is in no pool into that of `status`.
    #[inline]
    pub(super) fn settle(&mut self, id: PersonId, status: Status) {
        let person = &mut self.people[id];
        person.status = status;
        self.pools.put(person, id);
    }

    /// Counts an event for a person, if it `happened`.
    #[inline]
    pub(super) fn record_if(&mut self, happened: bool, event: Event, id: PersonId) {
        let person = &self.people[id];
        self.count(event, person.group, self.year.age_of(person.born), u32::from(happened));
    }

    #[inline]
    pub(super) fn record(&mut self, event: Event, id: PersonId) {
        self.record_if(true, event, id);
    }

    #[inline]
    pub(super) fn count(&mut self, event: Event, group: Group, age: Age, people: u32) {
        self.events[group as usize][event as usize][age] += people;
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
