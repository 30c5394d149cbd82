//! What the fuzz targets share. Each looks for a panic; any outcome, and any error, is fine.

use std::num::NonZeroUsize;
use std::time::Duration;

use arbory::{Input, Limits, Loader, Reasoner};

const KNOWN: &str = "
    A SubClassOf r some B and g some xsd:integer
    B SubClassOf A or r max 1
    Transitive s
    A(a), r(a, b), s(b, _:c), g(a, 1), rdfs:label(a, \"a\")
";

/// Hard inputs are no fault, so the reasoning is cut short.
pub fn limits() -> Limits {
    Limits::new().time(Duration::from_millis(200))
}

pub fn load(text: &str) -> Option<Reasoner> {
    Loader::new().input(Input::text("fuzz.kb", text)).threads(NonZeroUsize::MIN).limits(limits()).load().ok()
}

/// A small knowledge base for a query or a model to be about.
pub fn known() -> Option<Reasoner> {
    load(KNOWN)
}
