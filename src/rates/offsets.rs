//! Grids that give the wife's age as a difference from the husband's (Study 84, Tables 2 and 4).

use super::rows::ages_of;
use crate::demography::{Age, AgeGroup};
use crate::error::{Error, Result};
use crate::input::Table;

/// Gives each row the second age that its offset means: the first partner's group, moved by that
/// many years. An open group is as wide as the step between offsets.
pub(super) fn resolve(table: &mut Table) -> Result<()> {
    let steps = table.rows.iter().filter_map(|row| row.offset).filter(|&offset| offset != 0);
    let step = steps.map(i16::abs).min().unwrap_or(1);
    let mut problems = Vec::new();
    table.rows.retain_mut(|row| {
        let Some(offset) = row.offset else { return true };
        let his = ages_of(row);
        let width = his.last.map_or(step, |_| his.width() as i16);
        let hers = AgeGroup::closed(his.first.0 + offset, his.first.0 + offset + width - 1);
        let fault = if row.second_age.replace(hers).is_some() {
            "give the second partner's age or an offset, not both".to_owned()
        } else if offset % width != 0 {
            format!("an offset of {offset} years is not a whole number of groups as wide as {his}")
        } else if hers.first >= Age(0) && hers.oldest() <= Age::OLDEST {
            return true;
        } else if row.value > 0.0 {
            format!("an offset of {offset} years from {his} is not an age")
        } else {
            return false;
        };
        problems.push(row.error(fault));
        false
    });
    Error::all(problems.into_iter().take(5))?;
    if table.rows.is_empty() { Err(table.error("no row's offset leads to an age")) } else { Ok(()) }
}
