//! From the syntax tree to the body of a rule.

use indexmap::IndexSet;

use super::entities::Lowerer;
use super::lexicon::{Lexicon, Mentions};
use super::lower::Target;
use super::nearest;
use super::parser::Parsed;
use super::sorts::{Uses, one};
use super::syntax::{Expr, Node};
use crate::diagnostic::Diagnostic;
use crate::logic::{Argument, ConceptNode, DataRangeNode, KnowledgeBase, Pattern, RoleNode, Variable};
use crate::read::Source;

pub struct Body {
    pub pattern: Pattern,
    /// In the order of their first use.
    pub variables: IndexSet<String>,
    pub warnings: Vec<Diagnostic>,
}

impl Body {
    pub fn lower(expr: &Expr, mentions: &Mentions, source: &Source, kb: &mut KnowledgeBase) -> Parsed<Self> {
        let (lexicon, uses) = (Lexicon::new(kb, mentions, false), Uses::default());
        let mut atoms = Atoms { lowerer: Lowerer::for_query(source, kb, &lexicon, &uses), variables: IndexSet::new() };
        let pattern = atoms.pattern(expr)?;
        let missing = atoms.lowerer.missing.unwrap_or_default();
        Ok(Self {
            pattern,
            variables: atoms.variables,
            warnings: nearest::warnings(source, atoms.lowerer.kb, &missing),
        })
    }

    pub fn variable(&self, name: &str) -> Option<Variable> {
        self.variables.get_index_of(name).map(|index| Variable(index as u32))
    }
}

struct Atoms<'a> {
    lowerer: Lowerer<'a>,
    variables: IndexSet<String>,
}

impl Atoms<'_> {
    fn pattern(&mut self, expr: &Expr) -> Parsed<Pattern> {
        Ok(match &expr.node {
            Node::And(_, parts) => Pattern::And(parts.iter().map(|part| self.pattern(part)).collect::<Parsed<_>>()?),
            Node::Or(_, parts) => Pattern::Or(parts.iter().map(|part| self.pattern(part)).collect::<Parsed<_>>()?),
            Node::Member(_) | Node::Not(_) => self.membership(expr, false)?,
            Node::Related(parts) => {
                let role = self.lowerer.role(&parts[0], Target::Either)?;
                Pattern::Path(role, self.argument(&parts[1])?, self.argument(&parts[2])?)
            }
            Node::Same(terms) => {
                let identity = self.lowerer.kb.expressions.role(RoleNode::Sequence(Vec::new()));
                let terms = terms.iter().map(|term| self.argument(term)).collect::<Parsed<Vec<_>>>()?;
                let mut paths: Vec<_> =
                    terms.windows(2).map(|pair| Pattern::Path(identity, pair[0], pair[1])).collect();
                if paths.len() == 1 { paths.remove(0) } else { Pattern::And(paths) }
            }
            Node::Distinct(_) => {
                let fault = self.lowerer.fault(expr.span, "inequality (`!=`) is not supported in a query");
                return Err(fault.note("it makes query answering undecidable"));
            }
            _ => return Err(self.lowerer.expected("an atom such as `A(?x)` or `r(?x, ?y)`", expr)),
        })
    }

    /// A concept atom, under any number of `not`.
    fn membership(&mut self, expr: &Expr, negated: bool) -> Parsed<Pattern> {
        let [set, member] = match &expr.node {
            Node::Not(inner) => return self.membership(inner, !negated),
            Node::Member(parts) => &**parts,
            Node::Related(_) => {
                let fault = self.lowerer.fault(expr.span, "`not` before a role atom is not supported in a query");
                return Err(fault.note("`not` stands only before a concept atom, and means the complement"));
            }
            _ => return Err(self.lowerer.expected("a concept atom such as `A(?x)` after `not`", expr)),
        };
        if self.lowerer.target(&[], one(set))? == Target::Values {
            let (range, value) = (self.lowerer.range(set)?, self.argument(member)?);
            let expressions = &mut self.lowerer.kb.expressions;
            let range = if negated { expressions.range(DataRangeNode::Not(range)) } else { range };
            return Ok(Pattern::Path(expressions.role(RoleNode::ValueTest(range)), value, value));
        }
        let concept = self.lowerer.concept(set)?;
        let concept = if negated { self.lowerer.kb.expressions.concept(ConceptNode::Not(concept)) } else { concept };
        Ok(Pattern::Member(concept, self.argument(member)?))
    }

    fn argument(&mut self, term: &Expr) -> Parsed<Argument> {
        Ok(match &term.node {
            Node::Variable(name) => Argument::Variable(Variable(self.variables.insert_full(name.clone()).0 as u32)),
            &Node::Literal(literal) => Argument::Constant(literal),
            _ => Argument::Constant(self.lowerer.individual(term)?),
        })
    }
}
