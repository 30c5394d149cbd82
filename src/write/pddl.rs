//! PDDL: conditions for messages, and a whole task with its ontology compiled into derived predicates.

use std::fmt::Write;

use indexmap::IndexMap;
use itertools::Itertools;

use crate::datalog::{self, Facts, Literal, Program, Relation, Rule, Term};
use crate::ekab::task::{Action, Atom, Axiom, Condition, Effect, Task, Variable};
use crate::logic::{KnowledgeBase, Name};
use crate::rewrite::{self, Rewriting};

/// As it was written, with an object for each variable that is `bound`.
pub fn condition(task: &Task, condition: &Condition, bound: &[(Variable, Name)]) -> String {
    Printer { task, bound, compiled: None }.condition(condition)
}

/// The domain and the problem. An action applies, and the goal holds, only in a state that is consistent.
pub fn compiled(kb: &mut KnowledgeBase, task: &Task, rewriting: Rewriting) -> [String; 2] {
    let compiled = Compiled::new(kb, task, rewriting);
    let printer = Printer { task, bound: &[], compiled: Some(&compiled) };
    [printer.domain(&compiled), printer.problem(&compiled)]
}

struct Compiled {
    program: Program,
    answers: Vec<Relation>,
    inconsistent: Relation,
    /// The name of each relation.
    labels: Vec<String>,
    /// What the ontology itself says of individuals, in relations that no rule derives.
    given: Facts,
    /// The objects, and then the ontology's other individuals.
    constants: IndexMap<Name, String>,
    /// No name of the task begins with it.
    prefix: String,
}

impl Compiled {
    fn new(kb: &mut KnowledgeBase, task: &Task, rewriting: Rewriting) -> Self {
        let Rewriting { mut program, answers, inconsistent, anyone } = rewriting;
        let is_free =
            |prefix: &String| !task.predicates.keys().chain(task.objects.values()).any(|name| name.starts_with(prefix));
        let prefix = (1..).map(|length| format!("{}-", "dl".repeat(length))).find(is_free).unwrap_or_default();
        program.rules.retain(|rule| task.objects.is_empty() || !rule.head.terms.contains(&Term::Constant(anyone)));
        let facts = rewrite::facts(kb, &mut program);
        let mut sources = IndexMap::new();
        let source = |(relation, tuple): (Relation, datalog::Tuple)| {
            (*sources.entry(relation).or_insert_with(|| program.part_of(relation, "given")), tuple)
        };
        let mut given: Facts = facts.into_iter().map(source).collect();
        let seen = task.predicates.iter().filter_map(|(name, declared)| Some((name, declared.meaning?)));
        let seen = seen.map(|(name, meaning)| (program.data(meaning), name.clone())).collect_vec();
        let stored: IndexMap<_, _> =
            seen.into_iter().map(|(data, name)| (program.part_of(data, "stored"), name)).collect();
        let is_input = |relation| stored.contains_key(&relation) || sources.values().contains(&relation);
        let outputs = [&answers[..], &[inconsistent]].concat();
        program.prune(is_input, &outputs);
        let matters = program.below(outputs);
        given.retain(|(relation, _)| matters[*relation]);

        let label = |(relation, label): (Relation, &datalog::Label)| match label {
            _ if let Some(name) = stored.get(&relation) => name.clone(),
            datalog::Label::Word(word) => format!("{prefix}{}", word.replace('_', "-")),
            datalog::Label::Data(_) => format!("{prefix}data{relation}"),
        };
        let labels = program.relations.keys().enumerate().map(label).collect();
        let terms =
            program.rules.iter().flat_map(|rule| rule.body.iter().flat_map(Literal::terms).chain(&rule.head.terms));
        let in_rules = terms.filter_map(|&term| if let Term::Constant(name) = term { Some(name) } else { None });
        let mut constants = task.objects.clone();
        for name in in_rules.chain(given.iter().flat_map(|(_, tuple)| tuple.iter().copied())) {
            constants.entry(name).or_insert_with(|| format!("{prefix}name{}", name.index()));
        }
        Self { program, answers, inconsistent, labels, given, constants, prefix }
    }

    fn is_ever_derived(&self, relation: Relation) -> bool {
        self.program.rules.iter().any(|rule| rule.head.relation == relation)
    }

    fn rule(&self, Rule { head, body }: &Rule) -> String {
        let parameters = (0..head.terms.len()).map(|column| format!("?h{column}")).collect_vec();
        let term = |term: &Term| match (*term, head.terms.iter().position(|other| other == term)) {
            (Term::Constant(name), _) => self.constants[&name].clone(),
            (_, Some(column)) => parameters[column].clone(),
            (Term::Variable(variable), None) => format!("?x{variable}"),
        };
        let atom = |atom: &datalog::Atom| list(&self.labels[atom.relation], atom.terms.iter().map(term));
        let literal = |literal: &Literal| match literal {
            Literal::Holds(it) => atom(it),
            Literal::Fails(it) => list("not", [atom(it)]),
            Literal::Same(terms, true) => list("=", terms.iter().map(term)),
            Literal::Same(terms, false) => list("not", [list("=", terms.iter().map(term))]),
        };
        let fixed = parameters.iter().zip(head.terms.iter().map(term)).filter(|(parameter, value)| *parameter != value);
        let body_text = list(
            "and",
            fixed.map(|(parameter, value)| format!("(= {parameter} {value})")).chain(body.iter().map(literal)),
        );
        let others =
            body.iter().flat_map(Literal::terms).filter(|it| it.variable().is_some() && !head.terms.contains(it));
        let condition = quantified("exists", others.unique().map(term).collect(), body_text);
        format!("(:derived {} {condition})", list(&self.labels[head.relation], parameters.clone()))
    }
}

struct Printer<'a> {
    task: &'a Task,
    bound: &'a [(Variable, Name)],
    compiled: Option<&'a Compiled>,
}

impl Printer<'_> {
    fn domain(&self, compiled: &Compiled) -> String {
        let Self { task, .. } = self;
        let heads = compiled.program.rules.iter().map(|rule| rule.head.relation);
        let own = heads.chain(compiled.given.iter().map(|&(relation, _)| relation)).unique();
        let own = own.map(|relation| (compiled.labels[relation].clone(), compiled.program.relations[relation]));
        let sorts = (0..task.sorts.len()).filter_map(|sort| Some((self.sort(sort)?, 1)));
        let declared =
            task.predicates.iter().map(|(name, declared)| (name.clone(), declared.arity)).chain(sorts).chain(own);
        let declared = declared.map(|(name, arity)| list(&name, (0..arity).map(|column| format!("?x{column}"))));
        let mut text = format!("(define (domain {})\n  (:requirements :adl :derived-predicates)\n", task.domain);
        let _ = writeln!(text, "  {}", list(":constants", compiled.constants.values().cloned()));
        let _ = writeln!(text, "  (:predicates\n    {})", declared.format("\n    "));
        compiled.program.rules.iter().for_each(|rule| _ = writeln!(text, "  {}", compiled.rule(rule)));
        for Axiom { predicate, parameters, body } in &task.axioms {
            let head = self
                .atom(&Atom { predicate: *predicate, terms: parameters.iter().copied().map(Term::Variable).collect() });
            let _ = writeln!(
                text,
                "  (:derived {head} {})",
                list("and", self.guards(parameters).chain([self.condition(body)]))
            );
        }
        for Action { name, parameters, precondition, effects } in &task.actions {
            let _ = writeln!(text, "  (:action {name}\n    :parameters ({})", self.variables(parameters).join(" "));
            let _ = writeln!(
                text,
                "    :precondition {}",
                self.if_consistent(self.guards(parameters).chain([self.condition(precondition)]))
            );
            let _ = writeln!(
                text,
                "    :effect (and\n      {}))",
                effects.iter().map(|effect| self.effect(effect)).format("\n      ")
            );
        }
        text + ")\n"
    }

    fn problem(&self, compiled: &Compiled) -> String {
        let Self { task, .. } = self;
        let fact = |label: &str, tuple: &[Name]| list(label, tuple.iter().map(|name| compiled.constants[name].clone()));
        let stored = task.init.iter().map(|(predicate, tuple)| fact(self.predicate(*predicate), tuple));
        let given = compiled.given.iter().map(|(relation, tuple)| fact(&compiled.labels[*relation], tuple));
        let sorts = task.sorts.iter().enumerate().filter_map(|(sort, members)| Some((self.sort(sort)?, members)));
        let sorts = sorts.flat_map(|(label, members)| members.iter().map(move |&member| fact(&label, &[member])));
        let (init, goal) =
            (stored.chain(given).chain(sorts).join("\n    "), self.if_consistent([self.condition(&task.goal)]));
        format!(
            "(define (problem {})\n  (:domain {})\n  (:init\n    {init})\n  (:goal {goal}))\n",
            task.problem, task.domain
        )
    }

    fn if_consistent(&self, parts: impl IntoIterator<Item = String>) -> String {
        let compiled = self.compiled.filter(|it| it.is_ever_derived(it.inconsistent));
        list("and", compiled.map(|it| format!("(not ({}))", it.labels[it.inconsistent])).into_iter().chain(parts))
    }

    fn effect(&self, Effect { variables, conditions, changes }: &Effect) -> String {
        let change = |(atom, adds): &(Atom, bool)| if *adds { self.atom(atom) } else { list("not", [self.atom(atom)]) };
        let conditions =
            self.guards(variables).chain(conditions.iter().map(|condition| self.condition(condition))).collect_vec();
        if variables.is_empty() && conditions.is_empty() {
            return changes.iter().map(change).join(" ");
        }
        quantified(
            "forall",
            self.variables(variables),
            list("when", [list("and", conditions), list("and", changes.iter().map(change))]),
        )
    }

    fn condition(&self, condition: &Condition) -> String {
        let all = |parts: &[Condition]| parts.iter().map(|part| self.condition(part)).collect_vec();
        match condition {
            Condition::Atom(atom) => self.atom(atom),
            Condition::Equal(terms) => list("=", terms.iter().map(|term| self.term(term))),
            Condition::Known(query, terms, text) => match self
                .compiled
                .map(|compiled| (compiled, compiled.answers[*query]))
            {
                Some((compiled, answer)) if compiled.is_ever_derived(answer) => {
                    list(&compiled.labels[answer], terms.iter().map(|it| self.term(it)))
                }
                Some(_) => "(or)".into(),
                None => {
                    let value = |word: &str| {
                        terms.iter().find(|term| term.variable().is_some_and(|it| self.task.variables[it].0 == word))
                    };
                    let words = text
                        .split_inclusive([' ', '(', ')'])
                        .map(|piece| piece.split_at(piece.trim_end_matches([' ', '(', ')']).len()));
                    list(
                        "mko",
                        [words
                            .map(|(word, end)| value(word).map_or(word.to_owned(), |term| self.term(term)) + end)
                            .collect()],
                    )
                }
            },
            Condition::Not(inner) => list("not", [self.condition(inner)]),
            Condition::And(parts) => list("and", all(parts)),
            Condition::Or(parts) => list("or", all(parts)),
            Condition::Exists(variables, inner) | Condition::Forall(variables, inner) => {
                let (is_universal, guards, inner) = (
                    matches!(condition, Condition::Forall(..)),
                    self.guards(variables).collect_vec(),
                    self.condition(inner),
                );
                let guarded = if guards.is_empty() {
                    inner
                } else {
                    list(if is_universal { "imply" } else { "and" }, [list("and", guards), inner])
                };
                quantified(if is_universal { "forall" } else { "exists" }, self.variables(variables), guarded)
            }
        }
    }

    /// The predicate that stands for a type, unless all constants have that.
    fn sort(&self, sort: usize) -> Option<String> {
        let compiled = self.compiled.filter(|compiled| self.task.sorts[sort].len() < compiled.constants.len())?;
        Some(format!("{}type{sort}", compiled.prefix))
    }

    fn guards(&self, variables: &[Variable]) -> impl Iterator<Item = String> {
        variables
            .iter()
            .filter_map(|&it| Some(list(&self.sort(self.task.variables[it].1)?, [self.term(&Term::Variable(it))])))
    }

    fn variables(&self, variables: &[Variable]) -> Vec<String> {
        variables.iter().map(|&variable| self.term(&Term::Variable(variable))).collect()
    }

    fn predicate(&self, predicate: usize) -> &str {
        self.task.predicates.get_index(predicate).map_or("", |(name, _)| name)
    }

    fn atom(&self, Atom { predicate, terms }: &Atom) -> String {
        list(self.predicate(*predicate), terms.iter().map(|term| self.term(term)))
    }

    /// Effects are flattened, so in a compiled task no variable may hide another.
    fn term(&self, term: &Term) -> String {
        match *term {
            Term::Constant(name) => self.task.objects[&name].clone(),
            Term::Variable(variable) if let Some((_, name)) = self.bound.iter().find(|it| it.0 == variable) => {
                self.task.objects[name].clone()
            }
            Term::Variable(variable) if self.compiled.is_some() => {
                format!("{}-{variable}", self.task.variables[variable].0)
            }
            Term::Variable(variable) => self.task.variables[variable].0.clone(),
        }
    }
}

fn list(first: &str, rest: impl IntoIterator<Item = String>) -> String {
    format!("({first}{})", rest.into_iter().format_with("", |item, out| out(&format_args!(" {item}"))))
}

fn quantified(quantifier: &str, variables: Vec<String>, inner: String) -> String {
    if variables.is_empty() { inner } else { format!("({quantifier} ({}) {inner})", variables.join(" ")) }
}
