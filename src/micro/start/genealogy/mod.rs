//! Founders with a past: whole lives before the start, under the rules of the simulated years.
//!
//! 1. Each cohort gets back its members who have died, from its life table.
//! 2. Every woman's marriages are traced backwards from her last status (`wives`).
//! 3. Her former husbands are found among the men who were then widowed or divorced (`husbands`).
//! 4. From the oldest cohort on, women bear the members of the younger ones (`children`). The ages of
//!    a year's mothers follow that year's birth rates, and an age's births are shared out by union,
//!    parity and spacing as in the run. Unmarried parents are couples.
//!
//! Marriages are settled before the births, so a birth does not hasten a wedding, as it does in the
//! run; it only makes the next husband likely to be the father. The past knows no cohabitation but
//! that of the start, no earlier same-sex marriages, and no effect of a marriage's duration.

mod children;
mod fathers;
mod husbands;
mod past;
mod records;
mod wives;

pub use past::Past;
pub use records::Records;

use super::founders::Founders;
use crate::demography::Age;
use crate::micro::sampling::Stream;
use crate::micro::store::State;
use crate::model::marital_past::OLDEST_COHORT;
use records::Genealogy;

pub fn draw_genealogy(
    state: &mut State,
    past: &Past,
    founders: &Founders,
    records: &mut Records,
    stream: &mut Stream,
) {
    records.clear(state.people.rows());
    let genealogy = &mut Genealogy { start: state.year, state, past, founders, records, stream };
    wives::trace_marriages(genealogy);
    husbands::find_former_husbands(genealogy);
    husbands::add_dead_bachelors(genealogy);
    let mut births = children::Births::new(genealogy);
    for cohort in Age(0).through(OLDEST_COHORT).rev() {
        births.give_parents(genealogy, cohort);
        births.bear_children(genealogy, cohort);
    }
    genealogy.hand_over();
}
