//! A row of a table, as a user gives it: `ann, 42` in the order of the columns, or `?x = ann, ?y = 42`.

use itertools::Itertools;

use super::entities::Lowerer;
use super::lexer::Token;
use super::lexicon::{Lexicon, Mentions};
use super::nearest;
use super::parser::{Parsed, Parser};
use super::sorts::Uses;
use super::syntax::{Expr, Node};
use crate::logic::{KnowledgeBase, Name, Term};
use crate::read::Source;

/// A cell for each column. An individual must be one of the knowledge base, or one of the query's `constants`.
pub fn read(
    source: &Source,
    columns: &[String],
    constants: &[Name],
    kb: &mut KnowledgeBase,
) -> Parsed<Vec<Option<Name>>> {
    let mut mentions = Mentions::default();
    let terms = Parser::new(source, kb, &mut mentions, true)?.row(columns)?;
    let (lexicon, uses) = (Lexicon::new(kb, &mentions, false), Uses::default());
    let mut lowerer = Lowerer::for_query(source, kb, &lexicon, &uses);
    let mut cell = |term: &Expr| match &term.node {
        &Node::Literal(literal) => Ok(literal),
        Node::Variable(blank) if let Some(label) = blank.strip_prefix("_:") => {
            let known = lowerer.kb.names.find(Term::Blank(label));
            known.ok_or_else(|| lowerer.fault(term.span, format!("no result has the blank node `{blank}`")))
        }
        _ => lowerer.individual(term),
    };
    let row = terms.iter().map(|term| term.as_ref().map(&mut cell).transpose()).try_collect()?;
    let mut missing = lowerer.missing.unwrap_or_default();
    missing.retain(|(name, _), _| !constants.contains(name));
    nearest::warnings(source, lowerer.kb, &missing).into_iter().next().map_or(Ok(row), Err)
}

impl Parser<'_> {
    fn row(&mut self, columns: &[String]) -> Parsed<Vec<Option<Expr>>> {
        let note = format!("the columns are {}", columns.iter().map(|column| format!("?{column}")).join(", "));
        let (mut cells, is_named) = (columns.iter().map(|_| None).collect_vec(), self.lexer.token == Token::Variable);
        for next in 0.. {
            if self.lexer.token == Token::End && (is_named || next == columns.len()) {
                break;
            }
            let column = match is_named {
                true => {
                    columns.iter().position(|it| self.lexer.token == Token::Variable && *it == self.lexer.text()[1..])
                }
                false => (next < columns.len()).then_some(next),
            };
            let expected = if is_named { "a column that has no value yet" } else { "the end of the row" };
            let column = column.filter(|&it| cells[it].is_none()).ok_or_else(|| self.expected(expected).note(&note))?;
            if is_named {
                self.advance();
                self.expect("=")?;
            }
            if !self.at_term() || self.lexer.token == Token::Variable {
                return Err(self.expected(&format!("a name or a literal for ?{}", columns[column])).note(note));
            }
            cells[column] = Some(self.term()?);
            self.eat(",");
        }
        Ok(cells)
    }
}
