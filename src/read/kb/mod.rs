//! `.kb` text, and queries written as rules.
//!
//! ```text
//! text ─► lexer ─► parser ─► syntax tree ─► lexicon (which entity?) ─► sorts (of what kind?) ─► logic
//! ```
//!
//! All files are parsed before any is lowered, because a use in one may tell what a name in another stands for.

mod actions;
mod axioms;
mod blocks;
pub mod entities;
mod facts;
mod lexer;
pub mod lexicon;
pub mod lower;
pub mod nearest;
pub mod parser;
pub mod pattern;
pub mod prefixes;
pub mod request;
pub mod row;
pub mod rule;
pub mod sorts;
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
use self::syntax::{ActionText, Expr, Node, Span};
use super::Source;
use crate::diagnostic::Diagnostic;
use crate::logic::{Atom, FileId, KnowledgeBase, Origin};

/// Where a text has its facts, so that some can be taken out and all else stay as it was written.
#[derive(Default)]
pub struct Layout {
    pub conjuncts: Vec<Conjunct>,
    /// Those that the text declares.
    pub prefixes: Vec<(String, String)>,
}

pub struct Conjunct {
    pub span: Span,
    /// The statement of which it is a part, or all.
    pub statement: Span,
    pub fact: Option<Atom>,
}

/// Adds all the `.kb` inputs to `kb`, which already holds every other file. Gives the layout of `database`, if that is
/// one of them, and the warnings.
pub fn read(
    sources: &[Source],
    kb: &mut KnowledgeBase,
    database: Option<FileId>,
) -> Result<(Option<Layout>, Vec<Diagnostic>), Diagnostic> {
    let mut mentions = Mentions::default();
    let files = sources.iter().map(|source| File::parse(source, kb, &mut mentions, database == Some(source.file)));
    let mut files = files.collect::<Result<Vec<_>, _>>()?;
    let lexicon = Lexicon::new(kb, &mentions, true);

    // A plain fact leaves no doubt about its names, and the kinds that it declares settle doubts in the other statements.
    let (mut warnings, no_uses) = (Vec::new(), Uses::default());
    for file in &mut files {
        let mut lowerer = Lowerer::for_statements(file.source, kb, &lexicon, &no_uses);
        let mut conjuncts = file.layout.iter_mut().flat_map(|layout| &mut layout.conjuncts);
        for fact in std::mem::take(&mut file.facts) {
            let place = conjuncts.find(|conjunct| conjunct.span == fact.span);
            let fact = lowerer.add_fact(fact, &mut warnings)?;
            place.into_iter().for_each(|conjunct| conjunct.fact = fact);
        }
    }

    let statements = files.iter().flat_map(|file| &file.statements).map(|(statement, _)| statement);
    let steps = files.iter().flat_map(|file| &file.actions).flat_map(|action| &action.body);
    let uses = Uses::infer(&kb.names, &lexicon, statements, steps);
    for file in &mut files {
        let mut lowerer = Lowerer::for_statements(file.source, kb, &lexicon, &uses);
        for (statement, line) in std::mem::take(&mut file.statements) {
            let axiom = lowerer.formula(&statement)?;
            lowerer.kb.state(axiom, Origin { file: file.source.file, line });
        }
    }
    for file in &files {
        let mut lowerer = Lowerer::for_statements(file.source, kb, &lexicon, &uses);
        file.actions.iter().try_for_each(|action| lowerer.add_action(action))?;
    }
    Ok((files.into_iter().find_map(|file| file.layout), warnings))
}

struct File<'a> {
    source: &'a Source,
    facts: Vec<PlainFact>,
    /// Each with its line.
    statements: Vec<(Expr, u32)>,
    actions: Vec<ActionText>,
    layout: Option<Layout>,
}

impl<'a> File<'a> {
    fn parse(
        source: &'a Source,
        kb: &mut KnowledgeBase,
        mentions: &mut Mentions,
        keeps_layout: bool,
    ) -> Result<Self, Diagnostic> {
        let layout = keeps_layout.then(Layout::default);
        let mut file = Self { source, facts: Vec::new(), statements: Vec::new(), actions: Vec::new(), layout };
        let earlier_prefixes = kb.prefixes.len();
        let mut parser = Parser::new(source, kb, mentions, false)?;
        while let Some((statement, line)) = parser.statement()? {
            file.add(statement.span.to(parser.last), statement, line);
        }
        file.actions = parser.actions;
        file.layout.iter_mut().for_each(|layout| layout.prefixes = kb.prefixes[earlier_prefixes..].to_vec());
        Ok(file)
    }

    /// Takes each conjunct as a statement of its own.
    fn add(&mut self, whole: Span, statement: Expr, line: u32) {
        if let Node::And(_, conjuncts) = statement.node {
            return conjuncts.into_iter().for_each(|conjunct| self.add(whole, conjunct, line));
        }
        if let Some(layout) = &mut self.layout {
            layout.conjuncts.push(Conjunct { span: statement.span, statement: whole, fact: None });
        }
        match PlainFact::of(&statement, line) {
            Some(fact) => self.facts.push(fact),
            None => self.statements.push((statement, line)),
        }
    }
}
