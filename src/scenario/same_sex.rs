//! The keys of `[same_sex]`.

use super::{Range, Section, Series};
use crate::demography::BySex;
use crate::input::TableSpec;

#[derive(Clone, Debug)]
pub struct SameSex {
    /// Of the boys and of the girls born, and of each age at the start.
    pub shares: BySex<f64>,
    /// The stand-in is the share of all starting couples.
    pub couples: SameSexGrid,
    /// The stand-in is a factor on the opposite-sex rates.
    pub marriage: SameSexGrid,
    pub divorce: SameSexGrid,
    /// With it, `[marriage]` gives the marriages of all markets, of which these have this share.
    pub share_of_marriages: Option<Series>,
}

#[derive(Clone, Debug)]
pub enum SameSexGrid {
    Table(TableSpec),
    /// A number from which the grid is derived.
    StandIn(f64),
}

impl SameSex {
    pub(super) fn read(keys: &mut Section) -> Option<Self> {
        let shares =
            BySex([("share_of_boys", 0.025), ("share_of_girls", 0.045)].map(|(key, default)| {
                let share = keys.number_or(key, Range::NotNegative, default);
                check_share(keys, key, share);
                share
            }));
        let couples = SameSexGrid::read(keys, "couples", "share_of_couples", 0.0);
        if let Some(SameSexGrid::StandIn(share)) = couples {
            check_share(keys, "share_of_couples", share);
        }
        let marriage = SameSexGrid::read(keys, "marriage", "relative_marriage", 1.0);
        let divorce = SameSexGrid::read(keys, "divorce", "relative_divorce", 1.0);
        let share_of_marriages = keys.series("share_of_marriages", Range::NotNegative);
        Some(Self {
            shares,
            couples: couples?,
            marriage: marriage?,
            divorce: divorce?,
            share_of_marriages,
        })
    }
}

impl SameSexGrid {
    /// A table or a number, but not both.
    fn read(
        keys: &mut Section,
        table: &'static str,
        number: &'static str,
        default: f64,
    ) -> Option<Self> {
        let spec = keys.table(table);
        if !keys.has(table) {
            return Some(Self::StandIn(keys.number_or(number, Range::NotNegative, default)));
        }
        if keys.number(number, Range::NotNegative).is_some() {
            keys.refuse(table, format!("takes the place of `{number}`; add {number} = false"));
        }
        spec.map(Self::Table)
    }
}

fn check_share(keys: &mut Section, key: &str, share: f64) {
    if share > 1.0 {
        keys.refuse(key, "must be from 0 to 1: write 2.5% as 0.025");
    }
}
