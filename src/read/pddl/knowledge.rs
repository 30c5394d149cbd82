//! `(mko …)`: conditions that the ontology and the state must entail.

use indexmap::IndexSet;
use itertools::Itertools;

use super::Reader;
use super::tree::{Node, Parsed, Tree, typed};
use crate::datalog::Term;
use crate::ekab::task::{Condition, Variable};
use crate::logic::{self, Argument, Extent, Kind, Pattern, Predicate, Query, Role, RoleNode};

const PATH: &str = "a property, or a path made with `inverse`, `seq`, `or`, `star`, `plus`, `opt` and `test`";

/// The terms of a query, in the order of its variables.
type Terms = IndexSet<Term>;

impl Reader<'_> {
    /// The class or property of the ontology that a predicate is, if any.
    pub(super) fn meaning(&self, place: &Tree<'_>, word: &str, arity: usize) -> Parsed<Option<Predicate>> {
        Ok(match arity {
            1 => self.entity(place, word, Kind::Class)?.map(Predicate::Class),
            2 => match (self.entity(place, word, Kind::ObjectProperty)?, self.entity(place, word, Kind::DataProperty)?)
            {
                (None, Some(_)) => {
                    return Err(place.fault(format!("`{word}` is a data property, and a task has no data values")));
                }
                (property, _) => property.map(Predicate::Property),
            },
            _ => None,
        })
    }

    /// A conjunction is entailed just if its parts are, and names are unique. So few queries are left to ask.
    pub(super) fn known(&mut self, tree: &Tree<'_>) -> Parsed<Condition> {
        match tree.form("a query")? {
            ("and", parts) => return Ok(Condition::And(parts.iter().map(|part| self.known(part)).try_collect()?)),
            ("=", _) => return self.condition(tree),
            (word, _)
                if self.task.predicates.get(word).is_some_and(|it| !matches!(it.arity, 1 | 2) && !it.is_derived)
                    && word != "path" =>
            {
                return self.condition(tree);
            }
            _ => {}
        }
        let (first_own, mut terms) = (self.task.variables.len(), Terms::new());
        let body = self.pattern(tree, &mut terms)?;
        let is_given = |term: &Term| term.variable().is_none_or(|variable: Variable| variable < first_own);
        let answer = terms.iter().positions(is_given).map(|place| logic::Variable(place as u32)).collect_vec();
        let given = terms.iter().positions(is_given).collect();
        let place = *self.asked.entry((body.clone(), given)).or_insert_with(|| {
            self.task.queries.push(Query { variables: vec![String::new(); terms.len()], answer, body });
            self.task.queries.len() - 1
        });
        Ok(Condition::Known(place, terms.into_iter().filter(is_given).collect(), tree.to_string()))
    }

    fn pattern(&mut self, tree: &Tree<'_>, terms: &mut Terms) -> Parsed<Pattern> {
        let mut argument = |this: &Self, tree: &Tree<'_>| {
            Ok(Argument::Variable(logic::Variable(terms.insert_full(this.term(tree)?).0 as u32)))
        };
        Ok(match tree.form("a query")? {
            ("and", parts) => Pattern::And(parts.iter().map(|part| self.pattern(part, terms)).try_collect()?),
            ("or", parts) => Pattern::Or(parts.iter().map(|part| self.pattern(part, terms)).try_collect()?),
            ("exists", [variables, inner]) => {
                let variables = variables.list("a list of variables")?;
                if let Some(kind) =
                    typed(variables)?.into_iter().find_map(|(_, kind)| kind.filter(|it| it.as_word() != Some("object")))
                {
                    return Err(kind.fault("a variable inside `mko` may match an unnamed element, which has no type"));
                }
                self.binding(variables, |reader| reader.pattern(inner, terms))?.1
            }
            ("=", [one, other]) => Pattern::Path(
                self.kb.expressions.role(RoleNode::Sequence(Vec::new())),
                argument(self, one)?,
                argument(self, other)?,
            ),
            ("path", [path, from, to]) => Pattern::Path(self.path(path)?, argument(self, from)?, argument(self, to)?),
            ("not" | "forall" | "imply" | "mko" | "exists" | "=", _) => {
                return Err(tree.expected("atoms, `=` and `path` under `and`, `or` and `exists`, inside `mko`"));
            }
            (word, arguments) => match (self.extent(tree, word, arguments.len())?, arguments) {
                (Extent::Members(class), [member]) => Pattern::Member(class, argument(self, member)?),
                (Extent::Pairs(property), [from, to]) => {
                    Pattern::Path(property, argument(self, from)?, argument(self, to)?)
                }
                _ => unreachable!("a class has one argument, and a property two"),
            },
        })
    }

    /// A predicate that the ontology lacks becomes a class or a property of which it says nothing.
    fn extent(&mut self, place: &Tree<'_>, word: &str, arity: usize) -> Parsed<Extent> {
        let predicate = self.predicate(place, word, arity)?;
        let meaning = match (self.task.predicates[predicate].meaning, arity) {
            _ if self.task.predicates[predicate].is_derived => {
                return Err(place.fault(format!("`{word}` is derived, so the ontology does not see it")));
            }
            (Some(meaning), _) => meaning,
            (None, 1) => Predicate::Class(self.new_entity(word, Kind::Class)),
            (None, 2) => Predicate::Property(self.new_entity(word, Kind::ObjectProperty)),
            _ => return Err(place.expected("a predicate with one argument or two, inside a query")),
        };
        self.task.predicates[predicate].meaning = Some(meaning);
        Ok(meaning.extent(&mut self.kb.expressions))
    }

    fn path(&mut self, tree: &Tree<'_>) -> Parsed<Role> {
        if let Node::Word(word) = &tree.node {
            let Extent::Pairs(property) = self.extent(tree, word, 2)? else { unreachable!("it has two arguments") };
            return Ok(property);
        }
        let node = match tree.form(PATH)? {
            ("seq", parts) => RoleNode::Sequence(parts.iter().map(|part| self.path(part)).try_collect()?),
            ("or", parts) => RoleNode::Union(parts.iter().map(|part| self.path(part)).try_collect()?),
            ("inverse", [inner]) => RoleNode::Inverse(self.path(inner)?),
            ("star", [inner]) => RoleNode::Star(self.path(inner)?),
            ("plus", [inner]) => return self.path(inner).map(|inner| self.kb.expressions.plus(inner)),
            ("opt", [inner]) => return self.path(inner).map(|inner| self.kb.expressions.optional(inner)),
            ("test", [class]) => match self.extent(class, class.name("a class")?, 1)? {
                Extent::Members(class) => RoleNode::Test(class),
                Extent::Pairs(_) => unreachable!("it has one argument"),
            },
            _ => return Err(tree.expected(PATH)),
        };
        Ok(self.kb.expressions.role(node))
    }
}
