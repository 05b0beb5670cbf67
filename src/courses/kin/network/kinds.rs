//! The kinds of kin.

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Kind {
            $($(#[$doc])* $kind,)*
        }

        impl Kind {
            pub const COUNT: usize = [$($name),*].len();
            /// In the order of the tables.
            pub const ALL: [Kind; Self::COUNT] = [$(Kind::$kind),*];

            pub const fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }
        }
    };
}

kinds! {
    /// The partner in a present marriage or cohabitation.
    Spouse "spouse",
    Parent "parent",
    Grandparent "grandparent",
    GreatGrandparent "great_grandparent",
    Child "child",
    Grandchild "grandchild",
    GreatGrandchild "great_grandchild",
    /// With either parent in common. Aunts, nieces and cousins go through any of these.
    Sibling "sibling",
    FullSibling "full_sibling",
    MaternalHalfSibling "maternal_half_sibling",
    PaternalHalfSibling "paternal_half_sibling",
    AuntUncle "aunt_uncle",
    NieceNephew "niece_nephew",
    Cousin "cousin",
    /// A parent's spouse who is not a parent.
    StepParent "step_parent",
    /// A spouse's child who is not one's own.
    StepChild "step_child",
    ParentInLaw "parent_in_law",
    ChildInLaw "child_in_law",
    /// With the mother in common. The next three go through these only, as in the matrix model.
    MaternalSibling "maternal_sibling",
    AuntUncleByMothers "aunt_uncle_by_mothers",
    NieceNephewByMothers "niece_nephew_by_mothers",
    CousinByMothers "cousin_by_mothers",
}

impl Kind {
    /// Whether the tie goes through a present union, and so ends with it.
    pub fn is_by_union(self) -> bool {
        use Kind::*;
        matches!(self, Spouse | StepParent | StepChild | ParentInLaw | ChildInLaw)
    }

    pub fn is_forebear(self) -> bool {
        matches!(self, Kind::Parent | Kind::Grandparent | Kind::GreatGrandparent)
    }
}
