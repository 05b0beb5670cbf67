//! All of a run's observers together, without their types.

use super::{FinishedRun, FinishedShard, Observer, Projected, ShardContext, Visit};
use crate::error::Result;
use crate::folder::{EngineTables, from_bytes, to_bytes};
use crate::micro::Shard;
use crate::rates::Rates;
use crate::table::Table;
use crate::validate::{Moments, Variable};
use rayon::prelude::*;
use std::any::Any;
use std::collections::BTreeMap;

/// The methods of an [`Observer`] that need no tally.
pub struct Registered {
    pub name: &'static str,
    pub variables: &'static [Variable],
    pub projected_tables: fn(&Rates, &Projected) -> Vec<Table>,
    pub projected_notes: fn(&Projected) -> Vec<String>,
    pub expected: fn(&Rates, &Projected, Visit),
    pub read: fn(&EngineTables, Visit) -> Result<()>,
    new: fn(&Rates) -> Option<Box<dyn AnyObserver>>,
    decode: fn(&[u8]) -> Option<Box<dyn AnyObserver>>,
}

impl Registered {
    pub const fn of<T: Observer>() -> Self {
        Self {
            name: T::NAME,
            variables: T::VARIABLES,
            projected_tables: T::projected_tables,
            projected_notes: T::projected_notes,
            expected: T::expected,
            read: T::read,
            new: |rates| Some(Box::new(T::new(rates)?)),
            decode: |bytes| Some(Box::new(from_bytes::<T>(bytes)?)),
        }
    }
}

/// And those that need one.
trait AnyObserver: Any + Send + Sync {
    fn census(&mut self, shard: &Shard, context: &ShardContext);
    fn add(&mut self, shard: &FinishedShard, measured: &mut Vec<f64>);
    fn merge(&mut self, other: &dyn AnyObserver);
    fn tables(&self, run: &FinishedRun) -> Vec<Table>;
    fn notes(&self, run: &FinishedRun) -> Vec<String>;
    fn encode(&self) -> Vec<u8>;
}

impl<T: Observer> AnyObserver for T {
    fn census(&mut self, shard: &Shard, context: &ShardContext) {
        Observer::census(self, shard, context);
    }

    fn add(&mut self, shard: &FinishedShard, measured: &mut Vec<f64>) {
        Observer::add(self, shard, measured);
    }

    fn merge(&mut self, other: &dyn AnyObserver) {
        Observer::merge(self, (other as &dyn Any).downcast_ref().expect("a name has one type"));
    }

    fn tables(&self, run: &FinishedRun) -> Vec<Table> {
        Observer::tables(self, run)
    }

    fn notes(&self, run: &FinishedRun) -> Vec<String> {
        Observer::notes(self, run)
    }

    fn encode(&self) -> Vec<u8> {
        to_bytes(self)
    }
}

/// By each observer's name: its tally's bytes, and the moments of its quantities.
pub type Saved = BTreeMap<String, (Vec<u8>, Moments)>;

/// The tallies of the observers that a scenario uses.
pub struct Observed(Vec<Slot>);

struct Slot {
    of: &'static Registered,
    /// None once shards that lack it have been added.
    tally: Option<Box<dyn AnyObserver>>,
    moments: Moments,
}

impl Observed {
    pub fn new(observers: impl IntoIterator<Item = &'static Registered>, rates: &Rates) -> Self {
        let slot = |of: &'static Registered| {
            Some(Slot { of, tally: Some((of.new)(rates)?), moments: Moments::default() })
        };
        Self(observers.into_iter().filter_map(slot).collect())
    }

    fn tallies(&self) -> impl Iterator<Item = (&Slot, &dyn AnyObserver)> {
        self.0.iter().filter_map(|slot| Some((slot, slot.tally.as_deref()?)))
    }

    pub fn census(&mut self, shard: &Shard, context: &ShardContext) {
        let tallies = self.0.iter_mut().filter_map(|slot| slot.tally.as_mut());
        tallies.for_each(|tally| tally.census(shard, context));
    }

    pub fn add(&mut self, shard: &FinishedShard) {
        let (context, mut measured) = (&shard.context, Vec::new());
        let scale = f64::from(context.setup.agents) / context.plan.origins.size;
        for Slot { of, tally, moments } in &mut self.0 {
            measured.clear();
            tally.iter_mut().for_each(|tally| tally.add(shard, &mut measured));
            let expected = context.projected.expected(of.name);
            assert_eq!(measured.len(), expected.len(), "{} measures what it expects", of.name);
            moments.add(&measured, expected, scale);
        }
    }

    /// Adds the tallies of other shards of the same run. What either lacks, the sum lacks.
    pub fn merge(&mut self, other: &Observed) {
        for (ours, theirs) in self.0.iter_mut().zip(&other.0) {
            match (&mut ours.tally, &theirs.tally) {
                (Some(sum), Some(tally)) => sum.merge(&**tally),
                _ => ours.tally = None,
            }
            ours.moments.merge(&theirs.moments);
        }
    }

    pub fn get<T: Observer>(&self) -> Option<&T> {
        self.tallies().find_map(|(_, tally)| (tally as &dyn Any).downcast_ref())
    }

    /// Each observer that saw all shards, with the moments of its quantities.
    pub fn moments(&self) -> impl Iterator<Item = (&'static Registered, &Moments)> {
        self.tallies().map(|(slot, _)| (slot.of, &slot.moments))
    }

    /// The names of the observers that some of the shards were saved without.
    pub fn lacking(&self) -> Vec<&'static str> {
        self.0.iter().filter(|slot| slot.tally.is_none()).map(|slot| slot.of.name).collect()
    }

    /// A table with the name of an earlier observer's holds further columns of it.
    pub fn tables(&self, run: &FinishedRun) -> Vec<Table> {
        let tallies = Vec::from_iter(self.tallies().map(|(_, tally)| tally));
        let parts = tallies.par_iter().with_max_len(1).flat_map_iter(|tally| tally.tables(run));
        let mut tables = Vec::<Table>::new();
        for part in parts.collect::<Vec<_>>() {
            match tables.iter_mut().find(|table| table.name() == part.name()) {
                Some(table) => table.widen(part),
                None => tables.push(part),
            }
        }
        tables
    }

    pub fn notes(&self, run: &FinishedRun) -> Vec<String> {
        self.tallies().flat_map(|(_, tally)| tally.notes(run)).collect()
    }

    pub fn save(&self) -> Saved {
        let saved = |(slot, tally): (&Slot, &dyn AnyObserver)| {
            (slot.of.name.into(), (tally.encode(), slot.moments.clone()))
        };
        self.tallies().map(saved).collect()
    }

    /// The same observers with the `saved` tallies, or none if one of those cannot be read.
    pub fn restored(mut self, mut saved: Saved) -> Option<Self> {
        for slot in &mut self.0 {
            (slot.tally, slot.moments) = match saved.remove(slot.of.name) {
                Some((bytes, moments)) => (Some((slot.of.decode)(&bytes)?), moments),
                None => (None, Moments::default()),
            };
        }
        Some(self)
    }
}
