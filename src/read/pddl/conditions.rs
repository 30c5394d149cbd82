//! Conditions and effects.

use itertools::Itertools;

use super::tree::{Parsed, Tree};
use super::{Reader, expect_arity};
use crate::datalog::Term;
use crate::ekab::task::{Atom, Condition, Effect};

const NUMERIC: [&str; 9] = ["<", "<=", ">", ">=", "increase", "decrease", "assign", "scale-up", "scale-down"];

impl Reader<'_> {
    pub(super) fn condition(&mut self, tree: &Tree<'_>) -> Parsed<Condition> {
        let not = |inner| Condition::Not(Box::new(inner));
        Ok(match tree.form("a condition")? {
            ("and", parts) => Condition::And(parts.iter().map(|part| self.condition(part)).try_collect()?),
            ("or", parts) => Condition::Or(parts.iter().map(|part| self.condition(part)).try_collect()?),
            ("not", [inner]) => not(self.condition(inner)?),
            ("imply", [premise, conclusion]) => {
                Condition::Or(vec![not(self.condition(premise)?), self.condition(conclusion)?])
            }
            (quantifier @ ("exists" | "forall"), [variables, inner]) => {
                let (variables, inner) =
                    self.binding(variables.list("a list of variables")?, |reader| reader.condition(inner))?;
                (if quantifier == "exists" { Condition::Exists } else { Condition::Forall })(variables, Box::new(inner))
            }
            ("=", [one, other]) if one.as_word().is_some() && other.as_word().is_some() => {
                Condition::Equal([self.term(one)?, self.term(other)?])
            }
            ("=", [_, _]) => return Err(tree.unsupported("numeric fluents are")),
            ("mko", [inner]) => self.known(inner)?,
            ("preference", _) if !self.task.predicates.contains_key("preference") => {
                return Err(tree.unsupported("preferences are"));
            }
            ("not" | "mko", parts) => return expect_arity(tree, 1, parts.len()).map(|()| Condition::default()),
            ("imply" | "exists" | "forall" | "=", parts) => {
                return expect_arity(tree, 2, parts.len()).map(|()| Condition::default());
            }
            _ => Condition::Atom(self.atom(tree)?),
        })
    }

    pub(super) fn effects(&mut self, tree: &Tree<'_>) -> Parsed<Vec<Effect>> {
        let mut effects = vec![Effect::default()];
        self.add_effects(tree, &mut effects)?;
        effects.retain(|effect| !effect.changes.is_empty());
        Ok(effects)
    }

    /// The first of the effects has no variable and no condition.
    fn add_effects(&mut self, tree: &Tree<'_>, effects: &mut Vec<Effect>) -> Parsed<()> {
        match tree.form("an effect")? {
            ("and", parts) => parts.iter().try_for_each(|part| self.add_effects(part, effects))?,
            ("not", [inner]) => effects[0].changes.push((self.stored_atom(inner)?, false)),
            ("when", [condition, inner]) => {
                let (condition, mut inner) = (self.condition(condition)?, self.effects(inner)?);
                inner.iter_mut().for_each(|effect| effect.conditions.push(condition.clone()));
                effects.extend(inner);
            }
            ("forall", [variables, inner]) => {
                let (variables, mut inner) =
                    self.binding(variables.list("a list of variables")?, |reader| reader.effects(inner))?;
                inner.iter_mut().for_each(|effect| effect.variables.extend(&variables));
                effects.extend(inner);
            }
            ("oneof" | "probabilistic", _) => return Err(tree.unsupported("uncertain effects are")),
            ("mko" | "or" | "exists" | "not" | "when" | "forall" | "=", _) => return Err(tree.expected("an effect")),
            _ => effects[0].changes.push((self.stored_atom(tree)?, true)),
        }
        Ok(())
    }

    pub(super) fn stored_atom(&mut self, tree: &Tree<'_>) -> Parsed<Atom> {
        let atom = self.atom(tree)?;
        if self.task.predicates[atom.predicate].is_derived {
            return Err(tree.fault(format!("the predicate of {} is derived, so no state stores it", tree.quoted())));
        }
        Ok(atom)
    }

    pub(super) fn atom(&mut self, tree: &Tree<'_>) -> Parsed<Atom> {
        let (word, arguments) = tree.form("an atom")?;
        let predicate = self.predicate(tree, word, arguments.len())?;
        Ok(Atom { predicate, terms: arguments.iter().map(|argument| self.term(argument)).try_collect()? })
    }

    /// A class or a property of the ontology needs no declaration.
    pub(super) fn predicate(&mut self, place: &Tree<'_>, word: &str, arity: usize) -> Parsed<usize> {
        match self.task.predicates.get_full(word) {
            Some((predicate, _, declared)) => expect_arity(place, declared.arity, arity).map(|()| predicate),
            None if NUMERIC.contains(&word) => Err(place.unsupported("numeric fluents and action costs are")),
            None if self.meaning(place, word, arity)?.is_some() => self.declare(place, word, arity),
            None => Err(place.fault(format!("the predicate `{word}` is not declared"))),
        }
    }

    pub(super) fn term(&self, tree: &Tree<'_>) -> Parsed<Term> {
        let word = tree.as_word().ok_or_else(|| tree.expected("a variable or an object"))?;
        let variable = self.scope.iter().rfind(|(name, _)| name == word).map(|&(_, variable)| Term::Variable(variable));
        variable.or_else(|| self.objects.get(word).map(|&(name, _)| Term::Constant(name))).ok_or_else(|| {
            tree.fault(format!(
                "the {} `{word}` is not declared",
                if word.starts_with('?') { "variable" } else { "object" }
            ))
        })
    }
}
