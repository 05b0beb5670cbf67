//! The order of events in a year.
//!
//! Births and dissolutions are split around the middle of the year. Half a year's risk before
//! the deaths, moves and unions and half after them is a whole year's on the mid-year population.

use super::Event;
use crate::demography::Status;
use crate::rates::Timing;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Half {
    First,
    Second,
}

/// A way in which a union ends while both partners live.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Divorce,
    Separation,
    /// A cohabiting couple marries.
    Marriage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Births, and the deaths of those newborn before the year ends.
    Births(Half),
    Dissolve(Ending),
    /// Notes the unpartnered, from whom [`Step::FormUnions`] takes its exposure.
    CountUnpartnered,
    Deaths,
    Emigration,
    Immigration,
    FormUnions,
}

pub fn steps(timing: Timing) -> &'static [Step] {
    use Step::*;
    match timing {
        Timing::MidYear => &[
            Births(Half::First),
            Dissolve(Ending::Divorce),
            Dissolve(Ending::Separation),
            Dissolve(Ending::Marriage),
            CountUnpartnered,
            Deaths,
            Emigration,
            Immigration,
            FormUnions,
            Dissolve(Ending::Marriage),
            Dissolve(Ending::Separation),
            Dissolve(Ending::Divorce),
            Births(Half::Second),
        ],
        Timing::Survivors => &[
            Births(Half::First),
            Deaths,
            CountUnpartnered,
            Dissolve(Ending::Divorce),
            Dissolve(Ending::Separation),
            Dissolve(Ending::Marriage),
            FormUnions,
            Emigration,
            Immigration,
            Births(Half::Second),
        ],
    }
}

impl Ending {
    pub const ALL: [Ending; 3] = [Self::Divorce, Self::Separation, Self::Marriage];

    /// The next status of a partner who had `status`.
    pub fn leads_to(self, status: Status) -> Status {
        if self == Ending::Marriage { Status::Married } else { status.on_parting() }
    }

    /// What the ledger records for a partner who had `status`.
    pub fn events(self, status: Status) -> &'static [Event] {
        use Event::*;
        match (self, status) {
            (Ending::Divorce, _) => &[Divorce],
            (Ending::Separation, _) => &[Separation],
            (Ending::Marriage, Status::WidowedCohabiting) => {
                &[Marriage, CohabitantMarriage, WidowedMarriage]
            }
            (Ending::Marriage, _) => &[Marriage, CohabitantMarriage],
        }
    }
}
