//! `.kb` text, and queries written as rules.
//!
//! ```text
//! text ─► lexer ─► parser ─► syntax tree ─► lexicon (which entity?) ─► sorts (of what kind?) ─► logic
//! ```
//!
//! All files are parsed before any is lowered, because a use in one may tell what a name in another stands for.

mod axioms;
mod entities;
mod facts;
mod lexer;
pub mod lexicon;
mod lower;
mod nearest;
pub mod parser;
pub mod pattern;
pub mod prefixes;
pub mod rule;
mod sorts;
pub mod spelling;
pub mod syntax;
mod terms;
#[cfg(test)]
pub mod tests;

use self::entities::Lowerer;
use self::facts::PlainFact;
use self::lexicon::{Lexicon, Mentions};
use self::parser::Parser;
use self::sorts::Uses;
use self::syntax::{Expr, Node};
use super::Source;
use crate::diagnostic::Diagnostic;
use crate::logic::{KnowledgeBase, Origin};

/// Adds all the `.kb` inputs to `kb`, which already holds every other file, and gives the warnings.
pub fn read(sources: &[Source], kb: &mut KnowledgeBase) -> Result<Vec<Diagnostic>, Diagnostic> {
    let mut mentions = Mentions::default();
    let mut files =
        sources.iter().map(|source| File::parse(source, kb, &mut mentions)).collect::<Result<Vec<_>, _>>()?;
    let lexicon = Lexicon::new(kb, &mentions, true);

    // A plain fact leaves no doubt about its names, and the kinds that it declares settle doubts in the other statements.
    let (mut warnings, no_uses) = (Vec::new(), Uses::default());
    for file in &mut files {
        let mut lowerer = Lowerer::for_statements(file.source, kb, &lexicon, &no_uses);
        std::mem::take(&mut file.facts).into_iter().try_for_each(|fact| lowerer.add_fact(fact, &mut warnings))?;
    }

    let statements = files.iter().flat_map(|file| &file.statements);
    let uses = Uses::infer(&kb.names, &lexicon, statements.map(|(statement, _)| statement));
    for file in files {
        let mut lowerer = Lowerer::for_statements(file.source, kb, &lexicon, &uses);
        for (statement, line) in file.statements {
            let axiom = lowerer.formula(&statement)?;
            lowerer.kb.state(axiom, Origin { file: file.source.file, line });
        }
    }
    Ok(warnings)
}

struct File<'a> {
    source: &'a Source,
    facts: Vec<PlainFact>,
    /// Each with its line.
    statements: Vec<(Expr, u32)>,
}

impl<'a> File<'a> {
    fn parse(source: &'a Source, kb: &mut KnowledgeBase, mentions: &mut Mentions) -> Result<Self, Diagnostic> {
        let mut file = Self { source, facts: Vec::new(), statements: Vec::new() };
        let mut parser = Parser::new(source, kb, mentions, false)?;
        while let Some((statement, line)) = parser.statement()? {
            file.add(statement, line);
        }
        Ok(file)
    }

    /// Takes each conjunct as a statement of its own.
    fn add(&mut self, statement: Expr, line: u32) {
        if let Node::And(_, conjuncts) = statement.node {
            conjuncts.into_iter().for_each(|conjunct| self.add(conjunct, line));
        } else if let Some(fact) = PlainFact::of(&statement, line) {
            self.facts.push(fact);
        } else {
            self.statements.push((statement, line));
        }
    }
}
