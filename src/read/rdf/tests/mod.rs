mod lines;
mod mapping;
mod syntax;

use crate::read::Input;
use crate::read::testing::text;

/// Turtle whose first line has the prefixes, so that `body` begins on line 2.
fn turtle(body: &str) -> Input {
    let prefixes = crate::logic::vocabulary::STANDARD_PREFIXES.map(|(prefix, iri)| format!("PREFIX {prefix}: <{iri}>"));
    text("a.ttl", &format!("PREFIX : <http://e.test/o#> {}\n{body}", prefixes.join(" ")))
}
