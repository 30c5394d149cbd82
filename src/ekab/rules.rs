//! A task as one Datalog program: what holds in a state, and which effects would take place there.

use indexmap::IndexSet;
use itertools::Itertools;

use super::task::{self, Condition, Task, Variable};
use crate::datalog::{Atom, Facts, Literal, Program, Relation, Term, Tuple};
use crate::logic::KnowledgeBase;
use crate::rewrite::{self, Rewriting};

pub struct Rules {
    pub program: Program,
    pub levels: Vec<usize>,
    /// The facts that are the same in every state, other than those of the task's predicates.
    pub constant: Facts,
    /// For each predicate.
    pub predicates: Vec<Relation>,
    /// For each query.
    pub answers: Vec<Relation>,
    /// For each query, the answers that the pipeline adds. There are none if the program finds all.
    pub told: Vec<Relation>,
    pub inconsistent: Relation,
    pub goal: Relation,
    /// For each action, the parameters that its effects use. Any values of the others that meet the precondition will do.
    pub essential: Vec<Vec<Variable>>,
    pub triggers: Vec<Trigger>,
}

/// A relation whose facts are the ways for an effect to take place. The first columns are the essential parameters.
pub struct Trigger {
    pub relation: Relation,
    pub action: usize,
    /// Their variables are columns of the relation.
    pub changes: Vec<(Atom, bool)>,
}

struct Translator<'a> {
    task: &'a Task,
    program: Program,
    predicates: Vec<Relation>,
    answers: Vec<Relation>,
    sorts: Vec<Relation>,
    /// What takes the place of a variable whose quantifier is being written out.
    values: Vec<Option<Term>>,
}

impl Rules {
    /// There are none if the task is [unstratified](Task::unstratified).
    pub fn new(kb: &mut KnowledgeBase, task: &Task, rewriting: Rewriting, is_exact: bool) -> Option<Self> {
        let Rewriting { mut program, answers, inconsistent, .. } = rewriting;
        let mut constant = rewrite::facts(kb, &mut program);
        let predicates =
            task.predicates.values().map(|declared| program.fresh("predicate", declared.arity)).collect_vec();
        for (declared, &relation) in task.predicates.values().zip(&predicates) {
            if let Some(data) = declared.meaning.map(|meaning| program.data(meaning)) {
                program.include(relation, data);
            }
        }
        let told = answers.iter().filter(|_| !is_exact).map(|&answer| program.part_of(answer, "told")).collect_vec();
        let sorts = task.sorts.iter().map(|_| program.fresh("sort", 1)).collect_vec();
        for (&relation, members) in sorts.iter().zip(&task.sorts) {
            constant.extend(members.iter().map(|&member| (relation, Tuple::from_elem(member, 1))));
        }

        let values = vec![None; task.variables.len()];
        let mut translator = Translator { task, program, predicates, answers, sorts, values };
        for task::Axiom { predicate, parameters, body } in &task.axioms {
            let head = Atom::new(translator.predicates[*predicate], parameters.iter().copied().map(Term::Variable));
            translator.rule(head, parameters, &[(body, true)], true);
        }
        let goal = translator.program.fresh("goal", 0);
        translator.rule(Atom::new(goal, []), &[], &[(&task.goal, true)], false);
        let (essential, triggers): (Vec<_>, Vec<_>) =
            (0..task.actions.len()).map(|action| translator.action(action)).unzip();
        let (Translator { mut program, predicates, answers, .. }, triggers) =
            (translator, triggers.into_iter().flatten().collect_vec());

        let derived =
            task.predicates.values().zip(&predicates).filter(|(declared, _)| declared.is_derived).map(|(_, &it)| it);
        let outputs =
            triggers.iter().map(|it| it.relation).chain([goal, inconsistent]).chain(derived).chain(answers.clone());
        let mut is_input = vec![false; program.relations.len()];
        constant
            .iter()
            .map(|&(relation, _)| relation)
            .chain(predicates.clone())
            .chain(told.clone())
            .for_each(|it| is_input[it] = true);
        program.prune(|relation| is_input[relation], &outputs.collect_vec());
        program.project();
        let levels = program.levels()?;
        Some(Self { program, levels, constant, predicates, answers, told, inconsistent, goal, essential, triggers })
    }
}

impl Translator<'_> {
    fn action(&mut self, place: usize) -> (Vec<Variable>, Vec<Trigger>) {
        let action = &self.task.actions[place];
        let used: IndexSet<_> = action.effects.iter().flat_map(task::Effect::free_variables).collect();
        let essential = action.parameters.iter().copied().filter(|parameter| used.contains(parameter)).collect_vec();
        let applies = self.head("applies", &essential);
        self.rule(applies.clone(), &action.parameters, &[(&action.precondition, true)], false);
        let mut triggers = Vec::new();
        for task::Effect { variables, conditions, changes } in &action.effects {
            let (columns, mut relation) = ([&essential[..], variables].concat(), applies.relation);
            if !variables.is_empty() || !conditions.is_empty() {
                let (head, mut body) = (self.head("fires", &columns), vec![Literal::Holds(applies.clone())]);
                conditions.iter().for_each(|condition| self.add_literals(condition, true, false, &mut body));
                relation = head.relation;
                self.finish(head, variables, body);
            }
            let column =
                |&term: &Term| columns.iter().position(|&it| term == Term::Variable(it)).map_or(term, Term::Variable);
            let change = |(atom, adds): &(task::Atom, bool)| {
                (Atom::new(self.predicates[atom.predicate], atom.terms.iter().map(column)), *adds)
            };
            triggers.push(Trigger { relation, action: place, changes: changes.iter().map(change).collect() });
        }
        (essential, triggers)
    }

    fn head(&mut self, stem: &str, variables: &[Variable]) -> Atom {
        Atom::new(self.program.fresh(stem, variables.len()), variables.iter().copied().map(Term::Variable))
    }

    /// A rule from conditions, each with the truth that it must have. The `bound` variables must be of their types.
    fn rule(&mut self, head: Atom, bound: &[Variable], conditions: &[(&Condition, bool)], is_axiom: bool) {
        let mut body = Vec::new();
        conditions.iter().for_each(|&(condition, truth)| self.add_literals(condition, truth, is_axiom, &mut body));
        self.finish(head, bound, body);
    }

    fn finish(&mut self, head: Atom, bound: &[Variable], mut body: Vec<Literal>) {
        let all = body
            .iter()
            .flat_map(Literal::variables)
            .chain(head.terms.iter().filter_map(|term| term.variable()))
            .collect_vec();
        let is_unsafe =
            |variable: &Variable| !body.iter().any(|it| it.positive().is_some() && it.variables().contains(variable));
        let typed = bound.iter().copied().chain(all.into_iter().filter(is_unsafe)).collect_vec();
        body.extend(typed.into_iter().map(|variable| self.sort(variable)));
        self.program.add(head, body);
    }

    fn sort(&self, variable: Variable) -> Literal {
        Literal::Holds(Atom::new(self.sorts[self.task.variables[variable].1], [Term::Variable(variable)]))
    }

    fn add_literals(&mut self, condition: &Condition, truth: bool, is_axiom: bool, body: &mut Vec<Literal>) {
        let term = |&term: &Term| term.variable().and_then(|variable| self.values[variable]).unwrap_or(term);
        let signed = |atom| if truth { Literal::Holds(atom) } else { Literal::Fails(atom) };
        match (condition, truth) {
            (Condition::Atom(atom), _) => {
                body.push(signed(Atom::new(self.predicates[atom.predicate], atom.terms.iter().map(term))))
            }
            (Condition::Known(query, terms, _), _) => {
                body.push(signed(Atom::new(self.answers[*query], terms.iter().map(term))))
            }
            (Condition::Equal(terms), _) => body.push(Literal::Same(terms.each_ref().map(term), truth)),
            (Condition::Not(inner), _) => self.add_literals(inner, !truth, is_axiom, body),
            (Condition::And(parts), true) | (Condition::Or(parts), false) => {
                parts.iter().for_each(|part| self.add_literals(part, truth, is_axiom, body));
            }
            (Condition::And(parts) | Condition::Or(parts), _) => {
                let head = self.head_for("either", condition);
                parts.iter().for_each(|part| self.rule(head.clone(), &[], &[(part, truth)], is_axiom));
                body.push(Literal::Holds(head));
            }
            // Inside a quantifier that is written out, each copy needs variables of its own.
            (Condition::Exists(variables, inner), true) | (Condition::Forall(variables, inner), false) => {
                if self.values.iter().all(Option::is_none) {
                    body.extend(variables.iter().map(|&variable| self.sort(variable)));
                    return self.add_literals(inner, truth, is_axiom, body);
                }
                let head = self.head_for("some", condition);
                self.rule(head.clone(), variables, &[(inner, truth)], is_axiom);
                body.push(Literal::Holds(head));
            }
            // As `not exists not`, a recursion through it would be one through negation.
            (Condition::Exists(variables, inner) | Condition::Forall(variables, inner), _)
                if is_axiom && self.has_derived(inner, truth) =>
            {
                for values in variables.iter().map(|&variable| self.task.range(variable)).multi_cartesian_product() {
                    variables
                        .iter()
                        .zip(values)
                        .for_each(|(&variable, &value)| self.values[variable] = Some(Term::Constant(value)));
                    self.add_literals(inner, truth, is_axiom, body);
                }
                variables.iter().for_each(|&variable| self.values[variable] = None);
            }
            (Condition::Exists(variables, inner) | Condition::Forall(variables, inner), _) => {
                let head = self.head_for("exception", condition);
                self.rule(head.clone(), variables, &[(inner, !truth)], is_axiom);
                body.push(Literal::Fails(head));
            }
        }
    }

    fn head_for(&mut self, stem: &str, condition: &Condition) -> Atom {
        let free =
            condition.free_variables().into_iter().filter(|&variable| self.values[variable].is_none()).collect_vec();
        self.head(stem, &free)
    }

    /// Whether giving the condition this truth may take a derived fact.
    fn has_derived(&self, condition: &Condition, truth: bool) -> bool {
        condition.predicates(truth).into_iter().any(|(it, truth)| truth && self.task.predicates[it].is_derived)
    }
}
