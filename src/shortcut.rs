//! The techniques that save time and change no answer. Each can be switched off, to measure it or to test it.

use std::fmt;

macro_rules! shortcuts {
    ($($(#[doc = $doc:literal])+ $shortcut:ident = $name:literal,)+) => {
        /// A technique that saves time and changes no answer. It displays as its name on the command line.
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        #[non_exhaustive]
        pub enum Shortcut {
            $($(#[doc = $doc])+ $shortcut,)+
        }

        impl Shortcut {
            /// Every shortcut, in the order of the pipeline.
            pub const ALL: &[Self] = &[$(Self::$shortcut),+];

            /// Its name on the command line.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$shortcut => $name,)+
                }
            }
        }
    };
}

shortcuts! {
    /// Plain lines of N-Triples and N-Quads are split into terms without the full parser.
    LineScanner = "line-scanner",
    /// A query is made smaller before it becomes an automaton.
    Shrinking = "shrinking",
    /// A query that adds nothing to the automaton is answered on the knowledge base's own model.
    InPlace = "in-place",
    /// The search for a query or a hierarchy starts from all that the check for consistency has learned.
    Inheritance = "inheritance",
    /// Individuals with the same label and the same numbers of neighbours share one game.
    SharedGames = "shared-games",
    /// The edges of an individual are summed up once, and visited only if the sum shows a need.
    Profiles = "profiles",
    /// A model that needs no guess answers a query by itself.
    LeastModel = "least-model",
    /// The guesses of one model are kept for the next, unless they are in its way.
    Repair = "repair",
    /// Assertions that cannot bear on subsumption are left out of a classification.
    Terminology = "terminology",
    /// Where a database has too many states to list, the SAT solver looks for a plan, or for an invariant that excludes one.
    SatPlanning = "sat-planning",
    /// In planning, a Horn ontology is rewritten to Datalog once, where else the pipeline is asked of every state.
    Rewriting = "rewriting",
}

impl fmt::Display for Shortcut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The shortcuts that are taken. By default, all are.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Shortcuts {
    left_out: u32,
}

impl Shortcuts {
    #[cfg(test)]
    pub const NONE: Self = Self { left_out: u32::MAX };

    pub fn has(self, shortcut: Shortcut) -> bool {
        self.left_out & 1 << shortcut as u32 == 0
    }

    pub fn without(self, shortcut: Shortcut) -> Self {
        Self { left_out: self.left_out | 1 << shortcut as u32 }
    }
}
