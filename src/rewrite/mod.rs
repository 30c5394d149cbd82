//! The automata of a Horn ontology and its queries, as a Datalog program on the named individuals.
//!
//! ```text
//! a clause or a move of the two-way automaton   ─►  a rule
//! what the game below a root can demand of it   ─►  its lemmas, saturated, as rules
//! the match automaton, with the summaries       ─►  the rules for the answers
//! ```

mod answers;
mod data;
mod horn;
mod nominals;
mod rules;
mod saturate;
#[cfg(test)]
mod tests;

use arbory_automata::complement::Complement;
use arbory_automata::{Budget, Game, Product, Stage};
use itertools::Itertools;

pub use self::data::{Input, facts, misused};
pub use self::horn::horn_part;
use self::rules::Writer;
use self::saturate::Saturation;
use crate::datalog::{Program, Relation, Term};
use crate::logic::{KnowledgeBase, Name, Query};
use crate::reason::{Settings, Stop};

pub struct Rewriting {
    pub program: Program,
    /// For each query. They mean nothing where the data is inconsistent.
    pub answers: Vec<Relation>,
    pub inconsistent: Relation,
    /// The constant for an element that exists even where the data has none.
    pub anyone: Name,
}

/// The program reads the [data](facts) of `kb`, and has all its other statements built in.
pub fn rewrite(
    kb: &mut KnowledgeBase,
    queries: &[Query],
    settings: &Settings,
    budget: &Budget,
) -> Result<Rewriting, Stop> {
    let _timing = budget.enter(Stage::Rewriting);
    let (anyone, canonical) = (kb.names.intern(crate::logic::Term::Blank("anyone")), data::canonical_literals(kb));
    let horn::Compiled { mut automaton, symbols, assertions, queries, nominals } =
        horn::compile(kb, queries, settings, budget)?;
    let nominals = nominals.map(|nominals| nominals.all).unwrap_or_default();
    let saturation = Saturation::new(&mut automaton, &nominals.iter().map(|nominal| nominal.arrival).collect_vec());
    let mut game = Game::new(automaton.clone(), settings.explorer);
    let lemmas = saturation.of_ontology(&mut game, budget)?;

    let constant = &|name| Term::Constant(canonical.get(&name).copied().unwrap_or(name));
    let (program, shared) = (Program::default(), automaton.state_count());
    let mut writer =
        Writer { kb, program, automaton: &automaton, symbols: &symbols, nominals: &nominals, query: 0, constant };
    writer.ontology(anyone, &assertions, settings.unique_names);
    lemmas.iter().for_each(|lemma| writer.lemma(lemma));
    let mut answers = Vec::new();
    for cases in queries {
        let answer = *answers.push_mut(writer.program.fresh("answer", cases[0].1.answer.len()));
        for (matcher, query) in cases {
            writer.query += 1;
            let mut complement = Complement::new(matcher.clone());
            if !matcher.stays_on_roots() && automaton.asks_for_children() {
                let mut product = game.refined(Product::new(automaton.clone(), matcher));
                saturation.of_query(&mut product, shared, budget)?.iter().for_each(|lemma| writer.lemma(lemma));
                complement = product.product().complement().clone();
            }
            writer.answers(answer, &complement, &query, budget)?;
        }
    }
    let inconsistent = writer.inconsistent().relation;
    Ok(Rewriting { program: writer.program, answers, inconsistent, anyone })
}
