//! The formulas and the run that one command is given. They are read together, as they share their names and variables.

pub use super::actions::action_named;
use super::entities::{Lowerer, Scope};
use super::lexicon::{Lexicon, Mentions};
use super::parser::{Parsed, Parser};
use super::sorts::Uses;
use crate::diagnostic::Diagnostic;
use crate::logic::{Call, FileId, Kind, KnowledgeBase, Origin, Signature, Statement};
use crate::read::Source;
use crate::write;

pub struct Request {
    /// The conjuncts of each formula.
    pub formulas: [Vec<Statement>; 2],
    pub run: Vec<Call>,
    pub warnings: Vec<Diagnostic>,
}

/// Blank nodes are those of `database`. Only with no database may a run have variables.
pub fn read(
    formulas: [Option<&Source>; 2],
    run: Option<&Source>,
    database: Option<FileId>,
    kb: &mut KnowledgeBase,
) -> Parsed<Request> {
    let (mut mentions, mut texts, mut calls) = (Mentions::default(), [Vec::new(), Vec::new()], Vec::new());
    for (source, conjuncts) in formulas.iter().zip(&mut texts).filter_map(|(source, it)| Some(((*source)?, it))) {
        let mut parser = parser(source, database, kb, &mut mentions)?;
        while let Some(statement) = parser.statement()? {
            conjuncts.push(statement);
        }
        if let Some(action) = parser.actions.first() {
            return Err(parser.fault(action.name, "expected a formula, found an action"));
        }
        if conjuncts.is_empty() {
            return Err(parser.expected("a formula such as `A(a), not B(a)`"));
        }
    }
    if let Some(source) = run {
        calls = parser(source, database, kb, &mut mentions)?.run()?;
    }

    let lexicon = Lexicon::new(kb, &mentions, false);
    let uses = Uses::infer(&kb.names, &lexicon, texts.iter().flatten().map(|(text, _)| text), [].into_iter());
    let known = kb.names.iter().map(|name| kb.names.is_entity(name)).collect::<Vec<_>>();
    let mut request = Request { formulas: Default::default(), run: Vec::new(), warnings: Vec::new() };
    for (index, source) in formulas.iter().enumerate().filter_map(|(index, source)| Some((index, (*source)?))) {
        let mut lowerer = Lowerer { scope: Scope::Any, ..Lowerer::for_statements(source, kb, &lexicon, &uses) };
        for (text, line) in &texts[index] {
            let origin = Origin { file: source.file, line: *line };
            let conjuncts = lowerer.formula(text)?.conjuncts();
            request.formulas[index].extend(conjuncts.into_iter().map(|axiom| Statement { axiom, origin }));
        }
    }
    if let Some(source) = run {
        let scope = if database.is_some() { Scope::None } else { Scope::Any };
        let mut lowerer = Lowerer { scope, ..Lowerer::for_statements(source, kb, &lexicon, &uses) };
        request.run = calls.iter().map(|call| lowerer.call(call)).collect::<Parsed<_>>()?;
    }

    // With no database, a new individual is as good as any. With one, it is more often a slip.
    let mut used = Signature::of(kb, request.formulas.iter().flatten().map(|statement| &statement.axiom));
    request.run.iter().flat_map(|call| &call.arguments).for_each(|&argument| used.add_term(kb, argument));
    let individuals = used.individuals.iter().copied().filter(|_| database.is_some());
    for name in used.predicates.iter().map(|it| it.name()).chain(individuals).filter(|name| !known[name.index()]) {
        let is_element = kb.names.is(name, Kind::Individual);
        let effect = if is_element { "is taken as a new element" } else { "no action changes it" };
        let name = write::kb::name(kb, name);
        request.warnings.push(Diagnostic::new(format!("`{name}` occurs in none of the files, and {effect}")));
    }
    Ok(request)
}

fn parser<'a>(
    source: &'a Source,
    database: Option<FileId>,
    kb: &'a mut KnowledgeBase,
    mentions: &'a mut Mentions,
) -> Parsed<Parser<'a>> {
    let mut parser = Parser::new(source, kb, mentions, false)?;
    parser.home = database.unwrap_or(source.file);
    Ok(parser)
}
