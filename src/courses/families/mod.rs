//! The measures by which families are set beside surveys, for people who did not immigrate during
//! the run. Events are those of a year, and people are as on its 1 January.

mod count;
mod offspring;
mod ratio;

pub use ratio::Ratio;

use crate::model::Layout;
use serde::{Deserialize, Serialize};

macro_rules! measures {
    ($($measure:ident $name:literal,)*) => {
        /// Saved tallies are in this order.
        #[derive(Clone, Copy, Debug)]
        enum Measure { $($measure),* }
        pub const NAMES: &[&str] = &[$($name),*];
    };
}

measures! {
    BirthsOutsideMarriage "share_of_births_outside_marriage",
    Twins "share_of_births_twins",
    ShortIntervals "share_of_next_births_within_3_years",
    AgeGap "fathers_age_less_mothers",
    AgeGapInMarriage "fathers_age_less_mothers_in_marriage",
    AgeGapOutsideMarriage "fathers_age_less_mothers_outside_marriage",
    NoChild "share_of_women_40_44_childless",
    OneChild "share_of_women_40_44_with_1_child",
    TwoChildren "share_of_women_40_44_with_2_children",
    ThreeChildren "share_of_women_40_44_with_3_children",
    MoreChildren "share_of_women_40_44_with_4_or_more_children",
    ChildlessEverMarried "share_of_ever_married_women_40_44_childless",
    ChildlessNeverMarried "share_of_never_married_women_40_44_childless",
    SeveralFathers "share_of_mothers_of_2_or_more_40_44_by_several_men",
    ChildlessOlderWomen "share_of_women_55_plus_childless",
    ChildlessOlderMen "share_of_men_55_plus_childless",
    MaternalHalfSibling "share_16_20_with_maternal_half_sibling",
    HalfSibling "share_16_20_with_half_sibling",
    LostParent "share_of_children_who_lost_a_parent",
    MotherStays "share_of_emigrants_under_15_whose_mother_stays",
    MarriedBefore "share_of_married_who_married_before",
    DurationAtDivorce "mean_years_married_at_divorce",
}

/// In the order of [`NAMES`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FamilyMeasures(pub Vec<Ratio>);

impl FamilyMeasures {
    pub fn new(layout: &Layout) -> Self {
        Self(vec![Ratio::new(layout); NAMES.len()])
    }

    fn of(&mut self, measure: Measure) -> &mut Ratio {
        &mut self.0[measure as usize]
    }

    pub fn merge(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(sum, ratio)| sum.merge(ratio));
    }
}
