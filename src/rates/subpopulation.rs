//! Tables that count a part of the starting population, as ratios to the whole.

use super::rows::ages_of;
use super::stocks::at_start;
use super::tables::Tables;
use crate::demography::{Age, ByAge, BySex, Population, Sex};
use crate::error::Result;
use crate::input::{Measure, Need, Purpose, Schema, Table};

pub(super) const PEOPLE: Schema = Schema {
    sex: Need::Required,
    marital: Need::Optional,
    separated: true,
    ..Schema::new(Purpose::Population, &[Measure::Counts])
};

/// A table's people at the start over those of `whole`, level within each of its age groups. A
/// group in which `whole` has nobody continues the ratio of the age before. Marital statuses
/// are added up.
pub(super) fn ratios(
    tables: &mut Tables,
    table: &Table,
    whole: &BySex<ByAge>,
) -> Result<BySex<ByAge>> {
    at_start(tables, table, |rows| {
        let mut ratios = BySex([ByAge::ZERO; 2]);
        for row in rows {
            let (sex, group) = (row.sex.unwrap_or(Sex::Male), ages_of(row));
            match whole[sex].total_in(group) {
                0.0 if row.value > 0.0 => {
                    return Err(row.error(
                        "the population that these people belong to has nobody of their age",
                    ));
                }
                0.0 => {
                    let before = ratios[sex][group.first - 1];
                    ratios[sex].0[group.slots()].fill(before);
                }
                all => group.ages().for_each(|age| ratios[sex][age] += row.value / all),
            }
        }
        Ok(ratios)
    })
}

/// The first age at which a part is larger than its whole.
pub(super) fn first_excess(shares: &BySex<ByAge>) -> Option<Age> {
    Age::living().find(|&age| shares.0.iter().any(|share| share[age] > 1.0 + 1e-9))
}

pub(super) fn by_sex(start: &Population) -> BySex<ByAge> {
    let census = start.census();
    BySex::from_fn(|sex| census.sum(|group, _| group.sex() == sex))
}
