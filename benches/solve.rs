//! A case of the families, put to the library.

use arbory::{Answer, Input, Loader};

use crate::families::{Case, Known};

/// Loads the knowledge base, and answers the query.
pub fn solve(case: &Case) -> Known {
    let mut reasoner = Loader::new().input(Input::text("family.kb", &case.kb)).load().expect("a case loads");
    match reasoner.query(Input::text("query", &case.query)) {
        Ok(Answer::Yes) => Known::Truth(true),
        Ok(Answer::No) => Known::Truth(false),
        Ok(Answer::Table(table)) => {
            Known::Names(table.rows().flatten().flatten().map(|term| term.text().to_owned()).collect())
        }
        other => panic!("no answer to {}: {other:?}", case.query),
    }
}
