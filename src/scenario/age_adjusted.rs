//! The keys of `age_adjusted` and `observed`, which `[marriage]` and `[divorce]` both have.

use super::{Range, Section, Series};
use crate::demography::Year;
use crate::input::TableSpec;

/// A grid scaled in each year to an age-adjusted rate on its way to an ultimate value.
#[derive(Clone, Debug)]
pub struct AgeAdjusted {
    /// A population by marital status; the starting one if absent.
    pub standard: Option<TableSpec>,
    /// The first year's rate, or recent years' rates to be averaged.
    pub start: Option<Series>,
    /// The first year's events per person, in all markets.
    pub crude_start: Option<f64>,
    pub ultimate: f64,
    pub ultimate_year: Option<Year>,
}

impl AgeAdjusted {
    pub(super) fn read(process: &mut Section) -> Option<Self> {
        if process.has("age_adjusted") && process.has("levels") {
            process.refuse("age_adjusted", "and `levels` both set the level; add levels = false");
        }
        process.section("age_adjusted", |keys| {
            keys.require("ultimate");
            if keys.has("start") && keys.has("crude_start") {
                keys.refuse("crude_start", "and `start` both set the first year; keep one");
            }
            let standard = keys.table("standard");
            let start = keys.series("start", Range::NotNegative);
            let [crude_start, ultimate] = ["crude_start", "ultimate"].map(|key| {
                let rate = keys.number(key, Range::Positive);
                if rate.is_some_and(|rate| rate >= 1.0) {
                    keys.refuse(key, "must be under 1: write 4,000 per 100,000 as 0.04");
                }
                rate
            });
            let ultimate_year = keys.year("ultimate_year");
            Some(Self { standard, start, crude_start, ultimate: ultimate?, ultimate_year })
        })
    }
}

/// With these keys the process's `table` holds counts of events, from which a grid is prepared.
#[derive(Clone, Debug)]
pub struct Observed {
    /// The unmarried, or the married couples.
    pub exposure: TableSpec,
    /// Later counts, in wider age groups.
    pub newer: Option<TableSpec>,
    /// Events a year.
    pub totals: Option<Series>,
    pub smoothness: f64,
}

impl Observed {
    pub(super) fn read(process: &mut Section) -> Option<Self> {
        process.section("observed", |keys| {
            keys.require("exposure");
            let exposure = keys.table("exposure");
            let newer = keys.table("newer");
            let totals = keys.series("totals", Range::Positive);
            let smoothness = keys.number_or("smoothness", Range::NotNegative, 1.0);
            Some(Self { exposure: exposure?, newer, totals, smoothness })
        })
    }
}
