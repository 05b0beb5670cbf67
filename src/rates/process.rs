//! The processes that a scenario has a section for.

/// The five things that happen to a population.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Process {
    Mortality,
    Fertility,
    Marriage,
    Divorce,
    Migration,
}

impl Process {
    pub const ALL: [Process; 5] =
        [Self::Mortality, Self::Fertility, Self::Marriage, Self::Divorce, Self::Migration];

    /// Its section in a scenario.
    pub fn name(self) -> &'static str {
        ["mortality", "fertility", "marriage", "divorce", "migration"][self as usize]
    }
}
